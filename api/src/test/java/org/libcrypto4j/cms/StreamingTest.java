package org.libcrypto4j.cms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import org.bouncycastle.cms.CMSAuthEnvelopedDataParser;
import org.bouncycastle.cms.CMSSignedDataParser;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoVerifierBuilder;
import org.bouncycastle.cms.jcajce.JceKeyTransAuthEnvelopedRecipient;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.operator.jcajce.JcaDigestCalculatorProviderBuilder;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.x509.Holder;
import org.libcrypto4j.x509.Verifier;

class StreamingTest {
    private static final long ALLOWED_GROWTH_KIB = 32 * 1024;

    private static CmsSigner signer() {
        return CmsSigner.of(Holder.ALICE.key(), Holder.ALICE.chain());
    }

    @Property(seed = "14", tries = 300)
    void textIsCanonicalInAnyPieces(@ForAll @Chars({'a', '\r', '\n', '\0'}) String text, @ForAll boolean slowly)
            throws IOException {
        InputStream source = new ByteArrayInputStream(utf8(text)) {
            @Override
            public synchronized int read(byte[] target, int offset, int length) {
                return super.read(target, offset, slowly ? 1 : length);
            }
        };

        assertThat(new CanonicalText(source).readAllBytes())
                .isEqualTo(utf8(text.replaceAll("\r*\n", "\r\n").replaceAll("\r+\\z", "")));
    }

    @ParameterizedTest
    @CsvSource({"0, false, true", "1, false, false", "1, true, true"})
    void largeContentIsStreamedUnlessLengthsMustBeDefinite(int excess, boolean insists, boolean isDer)
            throws IOException {
        byte[] content = Samples.random(CmsWriter.MAX_HELD + excess);
        CmsEncryptor encryptor = CmsEncryptor.to(Holder.ALICE.alone());
        byte[] message = (insists ? encryptor.definiteLengths(content.length) : encryptor).encrypt(content);

        assertThat(Arrays.equals(
                        Command.openssl("cms", "-cmsout", "-inform", "DER", "-outform", "DER")
                                .input(message)
                                .succeed()
                                .bytes(),
                        message))
                .isEqualTo(isDer);
        assertThat(Arrays.mismatch(CmsDecryptor.of(Holder.ALICE.key()).decrypt(message), content))
                .isEqualTo(-1);
    }

    /** With one carrier, the two ends could not both get on if either waited beneath C. */
    @Test
    void virtualThreadsWaitForSocketsOutsideC() {
        Command.Result result = Command.java(
                        OverSockets.class,
                        "-XX:TieredStopAtLevel=1",
                        "-Djdk.virtualThreadScheduler.parallelism=1",
                        "-Djdk.virtualThreadScheduler.maxPoolSize=1")
                .succeed();

        assertThat(result.text().strip()).isEqualTo("true");
    }

    static final class OverSockets {
        static void main() throws Exception {
            byte[] content = Samples.random(16 << 20);
            CmsEncryptor encryptor = CmsEncryptor.to(Holder.ALICE.alone()).streaming();
            try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                    Socket near = new Socket(listener.getInetAddress(), listener.getLocalPort());
                    Socket far = listener.accept();
                    ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
                Future<byte[]> signed = threads.submit(() -> {
                    try (Bio source = JavaBio.of(far);
                            MemoryBio sink = MemoryBio.create()) {
                        signer().streaming().sign(source, sink);
                        return sink.toByteArray();
                    }
                });
                threads.submit(() -> {
                            try (Bio source = MemoryBio.of(content);
                                    Bio sink = JavaBio.of(near)) {
                                encryptor.encrypt(source, sink);
                                return null;
                            }
                        })
                        .get();
                try (Verifier verifier = Holder.ROOT.trusted().build();
                        SignedMessage message = CmsVerifier.of(verifier).verify(signed.get())) {
                    System.out.println(
                            Arrays.equals(CmsDecryptor.of(Holder.ALICE.key()).decrypt(message.content()), content));
                }
            }
        }
    }

    @Test
    @Tag("slow")
    @Timeout(value = 20, unit = TimeUnit.MINUTES)
    void moreThanTwoGibibytesPassInFlatMemory() throws Exception {
        // With the heap resident from the start, any growth is native.
        Process child = Command.java(Huge.class, "-Xms64m", "-Xmx64m", "-XX:+AlwaysPreTouch", "-XX:+UseSerialGC")
                .builder()
                .redirectErrorStream(true)
                .start();
        try {
            assertThat(child.waitFor(15, TimeUnit.MINUTES)).isTrue();
            String report = Samples.text(child.getInputStream().readAllBytes()).strip();

            assertThat(report).startsWith("growth in KiB: ");
            assertThat(Long.parseLong(report.replaceFirst(".* ", ""))).isLessThan(ALLOWED_GROWTH_KIB);
        } finally {
            child.destroyForcibly();
        }
    }

    /** Bouncy Castle reads the streamed messages as they are written, so that none is ever stored. */
    static final class Huge {
        private static final long TOTAL = (2L << 30) + 12_345;

        @FunctionalInterface
        private interface Reader {
            void read(InputStream message, long size) throws Exception;
        }

        static void main() throws Exception {
            everything(128 << 20);
            long warm = peakKib();
            everything(TOTAL);
            System.out.println("growth in KiB: " + (peakKib() - warm));
        }

        private static void everything(long size) throws Exception {
            try (Verifier verifier = Holder.ROOT.trusted().build();
                    Bio first = zeros(size);
                    Bio second = zeros(size);
                    MemoryBio signature = MemoryBio.create()) {
                signer().detached().sign(first, signature);
                signature.setEndWhenEmpty(true);
                CmsVerifier.of(verifier).verifyDetached(signature, second).close();
            }
            pipe(size, signer()::sign, Huge::readSigned);
            pipe(size, CmsEncryptor.to(Holder.BOB.alone())::encrypt, Huge::readEncrypted);
        }

        private static void readSigned(InputStream message, long size) throws Exception {
            var parser = new CMSSignedDataParser(new JcaDigestCalculatorProviderBuilder().build(), message);
            var check = new JcaSimpleSignerInfoVerifierBuilder()
                    .build(Holder.ALICE.certificate().toJdk());

            assertThat(parser.getSignedContent().getContentStream().transferTo(OutputStream.nullOutputStream()))
                    .isEqualTo(size);
            assertThat(parser.getSignerInfos().iterator().next().verify(check)).isTrue();
        }

        private static void readEncrypted(InputStream message, long size) throws Exception {
            var key = new JceKeyTransAuthEnvelopedRecipient(Holder.BOB.key().toJdkPrivateKey())
                    .setProvider(new BouncyCastleProvider());
            var recipient = new CMSAuthEnvelopedDataParser(message)
                    .getRecipientInfos()
                    .iterator()
                    .next();

            assertThat(recipient.getContentStream(key).getContentStream().transferTo(OutputStream.nullOutputStream()))
                    .isEqualTo(size);
        }

        private static void pipe(long size, FailureTest.Operation writer, Reader reader) throws Exception {
            Pipe pipe = Pipe.open();
            FutureTask<Void> writing = new FutureTask<>(() -> {
                try (Bio source = zeros(size);
                        Bio sink = JavaBio.of(Channels.newOutputStream(pipe.sink()))) {
                    writer.run(source, sink);
                    return null;
                }
            });
            Thread.ofPlatform().daemon().start(writing);
            try (InputStream message =
                    new BufferedInputStream(Channels.newInputStream(pipe.source()), Pipeline.CHUNK)) {
                reader.read(message, size);
                writing.get();
            }
        }

        private static Bio zeros(long size) {
            AtomicLong left = new AtomicLong(size);
            return JavaBio.of(new BioHandler() {
                @Override
                public int read(MemorySegment destination) {
                    int count = (int) Math.min(left.get(), destination.byteSize());
                    destination.fill((byte) 0);
                    left.addAndGet(-count);
                    return count == 0 ? -1 : count;
                }
            });
        }

        private static long peakKib() throws IOException {
            return Files.readAllLines(Path.of("/proc/self/status")).stream()
                    .filter(line -> line.startsWith("VmHWM:"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                    .findFirst()
                    .orElseThrow();
        }
    }
}
