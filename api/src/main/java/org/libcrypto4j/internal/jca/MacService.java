package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.ProviderException;
import java.security.spec.AlgorithmParameterSpec;
import java.util.List;
import javax.crypto.MacSpi;
import org.jspecify.annotations.Nullable;

/** A {@code Mac}, by {@code EVP_MAC_update}. */
final class MacService extends MacSpi implements Cloneable {
    /** A FIPS module may refuse a key of under 112 bits. */
    private static final int SHORTEST_APPROVED_KEY = 14;

    private final List<MacTemplate> templates;
    private final Message message;

    /** With one template for each length of key. */
    MacService(List<MacTemplate> templates) {
        this.templates = templates;
        message = new Message(templates.getFirst());
    }

    private static final class Message extends Absorber {
        private MacTemplate template;
        private byte[] key = new byte[0];
        private boolean keyed;

        Message(MacTemplate template) {
            boolean isQuick = template.quick();
            super(SHORT, context -> Evp.Macs.free(isQuick, context));
            this.template = template;
        }

        @Override
        void start() {
            boolean restarts = keyed && template.restarts() && !state.isEmpty();
            if (state.isEmpty()) {
                state.set(Evp.Macs.copy(template.quick(), template.pointer()));
            }
            keyed = false;
            Evp.Macs.init(template.quick(), state.pointer(), restarts ? NULL : MemorySegment.ofArray(key));
            keyed = true;
        }

        @Override
        void feed(MemorySegment part) {
            Evp.Macs.update(template.quick(), state.pointer(), part);
        }
    }

    @Override
    protected int engineGetMacLength() {
        return templates.getFirst().size();
    }

    @Override
    protected void engineInit(Key key, @Nullable AlgorithmParameterSpec parameters)
            throws InvalidKeyException, InvalidAlgorithmParameterException {
        if (parameters != null) {
            throw new InvalidAlgorithmParameterException("This MAC takes no parameters");
        }
        byte[] bytes = Secrets.of(key);
        MacTemplate template = templateFor(bytes);
        synchronized (message.state) {
            message.reset();
            if (bytes.length != message.key.length && template.keyLength() != 0) {
                message.state.free();
            }
            message.keyed &= Secrets.areEqual(bytes, message.key);
            Secrets.wipe(message.key);
            message.key = bytes;
            message.template = template;
            if (bytes.length < SHORTEST_APPROVED_KEY) {
                tryKey();
            }
        }
    }

    /** C is otherwise given the key with the first message, which is too late for this exception. */
    private void tryKey() throws InvalidKeyException {
        try {
            message.start();
        } catch (ProviderException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        } finally {
            message.state.endUse();
        }
    }

    @Override
    protected void engineUpdate(byte input) {
        message.update(input);
    }

    @Override
    protected void engineUpdate(byte[] input, int offset, int length) {
        message.update(input, offset, length);
    }

    @Override
    protected void engineUpdate(ByteBuffer input) {
        message.update(input);
    }

    @Override
    protected byte[] engineDoFinal() {
        byte[] result = new byte[engineGetMacLength()];
        synchronized (message.state) {
            try {
                message.flush();
                Evp.Macs.finish(message.template.quick(), message.state.pointer(), MemorySegment.ofArray(result));
            } finally {
                message.reset();
                message.state.endUse();
            }
        }
        return result;
    }

    @Override
    protected void engineReset() {
        message.reset();
    }

    @Override
    public Object clone() {
        MacService copy = new MacService(templates);
        synchronized (message.state) {
            synchronized (copy.message.state) {
                copy.message.key = message.key.clone();
                copy.message.template = message.template;
                copy.message.continueFrom(message, context -> Evp.Macs.copy(message.template.quick(), context));
            }
        }
        return copy;
    }

    private MacTemplate templateFor(byte[] key) throws InvalidKeyException {
        for (MacTemplate template : templates) {
            if (template.keyLength() == 0 || template.keyLength() == key.length) {
                return template;
            }
        }
        Secrets.wipe(key);
        throw new InvalidKeyException("This MAC takes no key of " + key.length + " bytes");
    }
}
