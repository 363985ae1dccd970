package org.libcrypto4j.internal.jca;

import java.io.InvalidObjectException;
import java.io.NotSerializableException;
import java.io.ObjectInputStream;
import java.io.Serial;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.util.Arrays;
import java.util.Locale;
import javax.crypto.SecretKey;
import javax.crypto.interfaces.PBEKey;
import org.jspecify.annotations.Nullable;

/** A key from a password. It is wiped when it is destroyed or collected, and serialised as a {@code SecretKeySpec}. */
sealed class DerivedKey implements SecretKey {
    @Serial
    private static final long serialVersionUID = 1;

    private final transient String algorithm;
    private final transient byte[] key;
    private final transient int hash;
    private transient volatile boolean destroyed;

    /** Takes over {@code key}. */
    @SuppressWarnings("this-escape") // The reaper only watches this object's reachability.
    DerivedKey(String algorithm, byte[] key) {
        this.algorithm = algorithm;
        this.key = key;
        // As SecretKeySpec's.
        hash = Arrays.hashCode(key) ^ algorithm.toLowerCase(Locale.ENGLISH).hashCode();
        Reaper.watch(this, () -> Secrets.wipe(key));
    }

    static final class OfPbkdf2 extends DerivedKey implements PBEKey {
        @Serial
        private static final long serialVersionUID = 1;

        private final transient char[] password;
        private final transient byte[] salt;
        private final transient int iterations;

        /** Takes over the arrays. */
        OfPbkdf2(String algorithm, byte[] key, char[] password, byte[] salt, int iterations) {
            super(algorithm, key);
            this.password = password;
            this.salt = salt;
            this.iterations = iterations;
            Reaper.watch(this, () -> Arrays.fill(password, '\0'));
        }

        @Override
        public char[] getPassword() {
            return intact(password.clone());
        }

        @Override
        public byte[] getSalt() {
            return salt.clone();
        }

        @Override
        public int getIterationCount() {
            return iterations;
        }

        @Override
        public void destroy() {
            super.destroy();
            Arrays.fill(password, '\0');
        }
    }

    /** Asks after the copy was made, so that a half-wiped one never leaves. */
    final <T> T intact(T copy) {
        try {
            VarHandle.acquireFence();
            if (destroyed) {
                throw new IllegalStateException("The key has been destroyed");
            }
            return copy;
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    @Override
    public String getAlgorithm() {
        return algorithm;
    }

    @Override
    public String getFormat() {
        return "RAW";
    }

    @Override
    public byte[] getEncoded() {
        return intact(key.clone());
    }

    @Override
    public void destroy() {
        destroyed = true;
        Secrets.wipe(key);
    }

    @Override
    public boolean isDestroyed() {
        return destroyed;
    }

    @Override
    public final boolean equals(@Nullable Object other) {
        return this == other
                || (other instanceof SecretKey that
                        && !destroyed
                        && !that.isDestroyed()
                        && algorithm.equalsIgnoreCase(that.getAlgorithm())
                        && Secrets.haveOneEncoding(this, that));
    }

    @Override
    public final int hashCode() {
        return hash;
    }

    @Serial
    final Object writeReplace() throws NotSerializableException {
        if (destroyed) {
            throw new NotSerializableException("The key has been destroyed");
        }
        return Secrets.toKey(getEncoded(), 0, key.length, algorithm);
    }

    @Serial
    private void readObject(ObjectInputStream unused) throws InvalidObjectException {
        throw new InvalidObjectException("This key is serialised as a SecretKeySpec");
    }
}
