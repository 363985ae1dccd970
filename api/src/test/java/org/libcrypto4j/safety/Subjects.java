package org.libcrypto4j.safety;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Random;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.BioMethod;
import org.libcrypto4j.bio.BioTransport;
import org.libcrypto4j.bio.BrotliBio;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.CipherBio;
import org.libcrypto4j.bio.DatagramMemoryBio;
import org.libcrypto4j.bio.DatagramPairBio;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.LineBufferBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.NullBio;
import org.libcrypto4j.bio.NullFilterBio;
import org.libcrypto4j.bio.PairBio;
import org.libcrypto4j.bio.PrefixBio;
import org.libcrypto4j.bio.ReadBufferBio;
import org.libcrypto4j.bio.ZlibBio;
import org.libcrypto4j.bio.ZstdBio;
import org.libcrypto4j.cmp.CmpScenarios;
import org.libcrypto4j.enc.EncFormat;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Decoder;
import org.libcrypto4j.pki.DecoderContext;
import org.libcrypto4j.pki.KeyDecoder;
import org.libcrypto4j.pki.KeyEncoder;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;
import org.libcrypto4j.ui.Ui;
import org.libcrypto4j.ui.UiHandler;
import org.libcrypto4j.ui.UiMethod;

/** The objects that {@link Misuse} starts from. None of them can reach a file, the terminal or the network. */
final class Subjects {
    private static final List<Factory> SINKS = List.of(
            _ -> MemoryBio.create(),
            _ -> MemoryBio.secure(),
            _ -> NullBio.create(),
            _ -> DatagramMemoryBio.create(),
            misuse -> misuse.keep(PairBio.create(misuse.number(), 16)).peer(),
            misuse -> misuse.keep(DatagramPairBio.create()).peer(),
            misuse -> MemoryBio.of(misuse.bytes()),
            misuse -> MemoryBio.wrap(misuse.segment()),
            misuse -> JavaBio.of(misuse.mischief.implement(BioHandler.class)),
            misuse -> JavaBio.of(misuse.mischief.implement(BioHandler.class)),
            misuse -> JavaBio.of(misuse.mischief.implement(BioTransport.class)),
            misuse -> JavaBio.of(new ByteArrayInputStream(misuse.bytes()), OutputStream.nullOutputStream()),
            misuse -> misuse.keep(BioMethod.sourceSink("sink", () -> misuse.mischief.implement(BioHandler.class)))
                    .create());

    private static final List<Factory> FILTERS = List.of(
            _ -> Base64Bio.create(),
            _ -> Base64Bio.singleLine(),
            _ -> Base64Bio.raw(),
            _ -> Base64Bio.rawSingleLine(),
            _ -> BufferBio.create(),
            _ -> NullFilterBio.create(),
            _ -> ReadBufferBio.create(),
            misuse -> LineBufferBio.create(misuse.number()),
            misuse -> misuse.random.nextBoolean() ? PrefixBio.of("> ") : PrefixBio.raw("> "),
            misuse -> misuse.random.nextBoolean() ? ZlibBio.create() : ZlibBio.raw(),
            misuse -> misuse.random.nextBoolean() ? ZstdBio.create() : ZstdBio.raw(),
            misuse -> misuse.random.nextBoolean() ? BrotliBio.create() : BrotliBio.raw(),
            _ -> CipherBio.encrypt("AES-128-CBC", new byte[16], new byte[16]),
            _ -> CipherBio.decrypt("AES-128-CBC", new byte[16], new byte[16]),
            _ -> CipherBio.encrypt("AES-128-CTR", new byte[16], new byte[16]),
            misuse -> BufferBio.create(misuse.number(), misuse.number()),
            misuse -> DigestBio.of(misuse.pick(List.of("SHA256", "SHAKE128"))),
            misuse -> JavaBio.of(misuse.mischief.filter()),
            misuse -> misuse.keep(BioMethod.filter("filter", misuse.mischief::filter))
                    .create());

    @FunctionalInterface
    private interface Factory {
        Bio create(Misuse misuse) throws IOException;
    }

    private Subjects() {}

    static Object create(Misuse misuse) throws IOException {
        return switch (misuse.random.nextInt(15)) {
            case 0 -> misuse.pick(FILTERS).create(misuse);
            case 1, 2 -> ui(misuse);
            case 3 -> documents(misuse);
            case 4 -> tls(misuse);
            case 5 -> cmp(misuse);
            case 6 -> X509Scenarios.subjects(misuse, misuse.isAlone);
            case 7 -> List.of(CmsScenarios.subjects(misuse), chain(misuse));
            case 14 -> List.of(JcaScenarios.subjects(misuse), chain(misuse));
            default -> chain(misuse);
        };
    }

    private static Bio chain(Misuse misuse) throws IOException {
        Bio head = misuse.keep(misuse.pick(SINKS).create(misuse));
        for (int filters = misuse.random.nextInt(4); filters > 0; filters--) {
            head = misuse.keep(misuse.pick(FILTERS).create(misuse)).push(head);
        }
        return head;
    }

    private static Object documents(Misuse misuse) throws IOException {
        UiMethod passphrase = misuse.keep(UiMethod.of("mischief", misuse.mischief.implement(UiHandler.class)));
        misuse.keep(MemoryBio.of(Documents.LOCKED_KEY));
        return switch (misuse.random.nextInt(5)) {
            case 0 -> List.of(misuse.keep(Bundle.read(Documents.KEY)), misuse.keep(Bundle.read(Documents.CERTIFICATE)));
            case 1 ->
                List.of(
                        Bundle.reader().passphrase(passphrase),
                        KeyDecoder.create().passphrase(passphrase));
            case 2 ->
                List.of(
                        KeyEncoder.pem().encrypt("AES-128-CBC", passphrase),
                        misuse.keep(Bundle.read(Documents.KEY)).privateKey());
            case 3 ->
                misuse.keep(DecoderContext.create())
                        .add(Decoder.fetch("EC", "input=der,structure=PrivateKeyInfo"))
                        .addExtra();
            default ->
                EncFormat.of("AES-128-CBC")
                        .pbkdf2("SHA256", 1)
                        .encrypt(chain(misuse).outputStream(), new char[1]);
        };
    }

    /** Both ends, at any stage of their handshake; or a client that talks to anything. */
    private static Bio tls(Misuse misuse) throws IOException {
        Runnable callback = misuse.mischief.implement(Runnable.class);
        TlsContext context = misuse.keep(TlsScenarios.build(TlsContext.client().keyLog(_ -> callback.run())));
        TlsBio client = misuse.keep(TlsBio.client(context, "localhost"));
        if (misuse.random.nextInt(3) == 0) {
            return client.push(chain(misuse));
        }
        TlsContext.Builder settings = TlsContext.server().selectByServerName(_ -> {
            callback.run();
            return misuse.pooled(TlsContext.class);
        });
        TlsBio server = misuse.keep(TlsBio.server(misuse.keep(TlsScenarios.build(settings))));
        PairBio wire = misuse.keep(PairBio.create());
        server.push(misuse.keep(wire.peer()));
        client.push(wire);
        for (int flights = misuse.random.nextInt(5); flights > 0; flights--) {
            client.handshake();
            server.handshake();
        }
        return client;
    }

    /** Its callbacks run on another thread, so they touch only their own client: a chain's lock could deadlock. */
    private static Object cmp(Misuse misuse) throws IOException {
        Random random = new Random(misuse.random.nextLong());
        return CmpScenarios.subjects(client -> {
            switch (random.nextInt(20)) {
                case 0 -> client.close();
                case 1 -> throw new Mischief.Tantrum();
                default -> {}
            }
        });
    }

    private static Ui ui(Misuse misuse) {
        UiMethod method = misuse.random.nextInt(4) == 0
                ? UiMethod.fixed("fixed".toCharArray())
                : UiMethod.of("mischief", misuse.mischief.implement(UiHandler.class));
        Ui ui = misuse.keep(Ui.create(misuse.keep(method)));
        ui.addVerify("Again:", misuse.keep(ui.addPassword("Password:", 0, 20)));
        misuse.keep(ui.addYesNo("Sure?"));
        return ui;
    }
}
