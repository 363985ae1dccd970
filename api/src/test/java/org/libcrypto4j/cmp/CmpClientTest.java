package org.libcrypto4j.cmp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.cmp.Outcomes.enroll;
import static org.libcrypto4j.cmp.Outcomes.failure;
import static org.libcrypto4j.cmp.Outcomes.rejection;
import static org.libcrypto4j.cmp.Party.DEVICE;
import static org.libcrypto4j.cmp.Party.ISSUER;
import static org.libcrypto4j.cmp.Party.ROOT;
import static org.libcrypto4j.cmp.Party.SECRET;
import static org.libcrypto4j.cmp.Party.SERVER;
import static org.libcrypto4j.cmp.Party.STRANGER;
import static org.libcrypto4j.cmp.Party.request;
import static org.libcrypto4j.cmp.Party.secret;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.System.Logger.Level;
import java.nio.channels.AsynchronousCloseException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.BrokenBarrierException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.cmp.ErrorMsgContent;
import org.bouncycastle.asn1.cmp.PKIBody;
import org.bouncycastle.asn1.cmp.PKIFailureInfo;
import org.bouncycastle.asn1.cmp.PKIFreeText;
import org.bouncycastle.asn1.cmp.PKIStatus;
import org.bouncycastle.asn1.cmp.PKIStatusInfo;
import org.bouncycastle.asn1.x500.X500Name;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.cmp.CmpException.Reason;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.testing.Command;

/** Callbacks, trust, threads and the end of a client's life. */
@Timeout(100)
class CmpClientTest {
    private final Responder server = new Responder();

    @Test
    void theConfirmerSeesTheCertificateAndItsChain() throws Exception {
        List<String> seen = new CopyOnWriteArrayList<>();
        enroll(server.client().confirmer((certificate, chain) -> {
            seen.add(certificate.subject());
            chain.forEach(issuer -> seen.add(issuer.subject()));
            return CmpStatus.ACCEPTED;
        }));
        assertThat(seen).containsExactly("CN=Device", "CN=Issuer");
        assertThat(server.confirmation().getStatus()).isZero();
    }

    @Test
    void theServerHearsTheConfirmersRejection() {
        var builder = server.client()
                .confirmer((_, _) -> CmpStatus.rejection("100%s too short", FailureInfo.BAD_CERT_TEMPLATE));
        assertThat(failure(Reason.CERTIFICATE_REFUSED, builder)).hasMessageContaining("100%s too short");
        assertThat(server.confirmation().getStatus()).isEqualTo(PKIStatus.REJECTION);
        assertThat(server.confirmation().getFailInfo().intValue()).isEqualTo(PKIFailureInfo.badCertTemplate);
        assertThat(server.confirmation().getStatusString().getStringAtUTF8(0).getString())
                .isEqualTo("100%s too short");
    }

    @Test
    void aConfirmerThatThrowsRejects() {
        IOException thrown = new IOException("disk full");
        assertThatThrownBy(() -> enroll(server.client().confirmer((_, _) -> {
                    throw thrown;
                })))
                .isSameAs(thrown);
        assertThat(server.confirmation().getFailInfo().intValue()).isEqualTo(PKIFailureInfo.systemFailure);
    }

    @Test
    void verifiesTheNewCertificateIfAskedTo() throws Exception {
        enroll(server.client().verifyIssued(ROOT.alone()));
        assertThat(failure(Reason.CERTIFICATE_REFUSED, server.client().verifyIssued(STRANGER.alone())))
                .hasMessageContaining("unable to get local issuer certificate");
        assertThat(server.confirmation().getStatus()).isEqualTo(PKIStatus.REJECTION);
        failure(Reason.CERTIFICATE_REFUSED, server.client().verifyIssued(List.of()));
    }

    @Test
    void forgetsExtraCertificatesOrNamesTheVersionThatCan() throws Exception {
        if (!OpenSsl.isAtLeast(3, 3)) {
            assertThatThrownBy(() -> server.client().forgetExtraCertificates())
                    .isInstanceOf(UnsupportedOperationException.class);
            return;
        }
        failure(
                Reason.CERTIFICATE_REFUSED,
                server.client().forgetExtraCertificates().verifyIssued(ROOT.alone()));
    }

    @Test
    void rootsFromOneResponseAreNotTrustedInTheNextTransaction() throws Exception {
        try (CmpClient client = server.client().build()) {
            client.enroll(request()).close();
            client.setCredentials(DEVICE.credentials());
            failure(Reason.UNTRUSTED_SERVER, () -> client.enroll(request()));
        }
    }

    @Test
    void acceptsOnlyTheExpectedSenderWhateverTheOtherIsCalled() throws Exception {
        enroll(server.client().expectedSender(SERVER.name()));
        server.sender = new X500Name("CN=100%s %s %s %s sure");
        for (var builder : List.of(
                server.client().expectedSender(SERVER.name()), server.client().pin(SERVER.certificate()))) {
            assertThat(failure(Reason.UNTRUSTED_SERVER, builder))
                    .hasMessageContainingAll("100%s %s %s %s sure", "CN=Server");
        }
    }

    @Test
    void anErrorMessageKeepsItsTextAndDetails() {
        var status = new PKIStatusInfo(
                PKIStatus.rejection, new PKIFreeText("two\nlines"), new PKIFailureInfo(PKIFailureInfo.notAuthorized));
        server.fixedAnswer = new PKIBody(
                PKIBody.TYPE_ERROR, new ErrorMsgContent(status, new ASN1Integer(7), new PKIFreeText("Zoë")));
        CmpRejectedException rejection = rejection(server.client());
        assertThat(rejection.status().failInfo()).containsExactly(FailureInfo.NOT_AUTHORIZED);
        assertThat(rejection.status().text()).containsExactly("two\nlines", "Zoë");
        assertThat(rejection).hasMessageContaining("two lines; Zoë");
    }

    @Test
    void pollsWithTheRequestIdThatTheServerChose() throws Exception {
        server.polls = 2;
        try (CertificateRequest csr = DEVICE.csr()) {
            enroll(server.client(), EnrollmentRequest.pkcs10(csr));
        }
        assertThat(server.types())
                .filteredOn(type -> type == PKIBody.TYPE_POLL_REQ)
                .hasSize(3);
    }

    @Test
    void refusesAResponseThatIsCutPaddedOrPlayedBack() throws Exception {
        for (int change : new int[] {-1, 1}) {
            CmpTransport resizing = request -> {
                byte[] response = server.exchange(request);
                return Arrays.copyOf(response, response.length + change);
            };
            failure(Reason.INVALID_RESPONSE, through(resizing));
        }
        failure(Reason.INVALID_RESPONSE, through(_ -> new byte[0]));
        byte[] old = server.exchange(server.requests.getFirst().getEncoded());
        assertThat(failure(Reason.INVALID_RESPONSE, through(_ -> old))).hasMessageContaining("transactionid unmatched");
    }

    @Test
    void aDamagedResponseEndsInAnExceptionOrTheRightCertificate() throws Exception {
        Random random = new Random(6);
        AtomicInteger refused = new AtomicInteger();
        CmpTransport damaging = request -> {
            byte[] response = server.exchange(request);
            response[random.nextInt(response.length)] ^= (byte) (1 << random.nextInt(8));
            return response;
        };
        try (CmpClient client =
                through(damaging).insecure(InsecureOption.SKIP_CONFIRMATION).build()) {
            for (int i = 0; i < 150; i++) {
                // The extra certificates are outside the protection.
                try (Enrollment result = client.enroll(request())) {
                    result.certificate().toJdk().verify(ISSUER.pair().getPublic());
                } catch (CmpException _) {
                    refused.incrementAndGet();
                }
            }
        }
        assertThat(refused).hasPositiveValue();
    }

    @Test
    void whatATransportOrALogThrowsComesOutAsItIs() {
        Error thrown = new StackOverflowError();
        assertThatThrownBy(() -> enroll(through(_ -> {
                    throw thrown;
                })))
                .isSameAs(thrown);
        assertThatThrownBy(() -> enroll(server.client().logLevel(Level.INFO).log((_, _) -> {
                    throw thrown;
                })))
                .isSameAs(thrown);
        assertThat(server.requests).isEmpty();
    }

    @Test
    void twoClientsInStepKeepTheirOwnLogs() throws Exception {
        CyclicBarrier step = new CyclicBarrier(2);
        CmpTransport inStep = request -> {
            try {
                step.await();
            } catch (BrokenBarrierException e) {
                throw new IOException(e);
            }
            return server.exchange(request);
        };
        List<String> first = new CopyOnWriteArrayList<>();
        List<String> second = new CopyOnWriteArrayList<>();
        try (CmpClient asking = through(inStep)
                        .logLevel(Level.INFO)
                        .log((_, line) -> first.add(line))
                        .build();
                CmpClient revoking = through(inStep)
                        .logLevel(Level.INFO)
                        .log((_, line) -> second.add(line))
                        .build();
                ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            Future<?> asked = threads.submit(() -> asking.ask(GeneralRequest.of()));
            revoking.revoke(RevocationRequest.of(DEVICE.certificate()));
            asked.get();
        }
        assertThat(first).containsExactly("sending GENM", "received GENP");
        assertThat(second).startsWith("sending RR", "received RP").noneMatch(line -> line.contains("GEN"));
    }

    @Test
    void logsDownToTheChosenLevel() throws Exception {
        Set<Level> levels = ConcurrentHashMap.newKeySet();
        enroll(server.client().logLevel(Level.WARNING).log((level, _) -> levels.add(level)));
        assertThat(levels).isEmpty();
        enroll(server.client().logLevel(Level.DEBUG).log((level, _) -> levels.add(level)));
        assertThat(levels).containsExactlyInAnyOrder(Level.INFO, Level.DEBUG);
    }

    @Test
    void manyVirtualThreadsWaitOnOneClientAtOnce() throws Exception {
        int count = 4 * Runtime.getRuntime().availableProcessors() + 16;
        CountDownLatch allWaiting = new CountDownLatch(count);
        CmpTransport gate = request -> {
            allWaiting.countDown();
            allWaiting.await();
            return server.exchange(request);
        };
        try (CmpClient client = through(gate).build();
                ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            List<Future<Enrollment>> results = IntStream.range(0, count)
                    .mapToObj(i -> threads.submit(() -> client.enroll(request().subject(new X500Principal("CN=" + i)))))
                    .toList();
            for (int i = 0; i < count; i++) {
                try (Enrollment result = results.get(i).get()) {
                    assertThat(result.certificate().subject()).isEqualTo("CN=" + i);
                }
            }
        }
    }

    @Test
    void aTimeoutInterruptsTheTransport() throws Exception {
        CompletableFuture<Thread> worker = new CompletableFuture<>();
        CmpTransport stuck = _ -> {
            worker.complete(Thread.currentThread());
            new CountDownLatch(1).await();
            return new byte[0];
        };
        assertThat(failure(Reason.TIMEOUT, through(stuck).messageTimeout(Duration.ofMillis(50))))
                .hasMessage("Timed out: the server did not respond within 50 ms");
        worker.get().join();
    }

    @Test
    void theTotalTimeoutEndsPolling() {
        server.polls = 1;
        server.checkAfter = 3600;
        assertThat(failure(Reason.TIMEOUT, server.client().totalTimeout(Duration.ofMillis(500))))
                .hasMessageContaining("transaction");
    }

    @Test
    void anInterruptEndsTheWait() {
        Thread caller = Thread.currentThread();
        assertThatThrownBy(() -> enroll(through(_ -> {
                    caller.interrupt();
                    new CountDownLatch(1).await();
                    return new byte[0];
                })))
                .isInstanceOf(InterruptedIOException.class);
        assertThat(Thread.interrupted()).isTrue();
    }

    @Test
    void closingFromACallbackConfirmsNothing() throws Exception {
        CompletableFuture<CmpClient> self = new CompletableFuture<>();
        CompletableFuture<Thread> worker = new CompletableFuture<>();
        CmpClient client = server.client()
                .confirmer((_, _) -> {
                    worker.complete(Thread.currentThread());
                    self.join().close();
                    return CmpStatus.ACCEPTED;
                })
                .build();
        self.complete(client);
        assertThatThrownBy(() -> client.enroll(request())).isInstanceOf(AsynchronousCloseException.class);
        worker.get().join();
        assertThat(server.types()).containsExactly(PKIBody.TYPE_INIT_REQ);
        assertThatIllegalStateException().isThrownBy(() -> client.enroll(request()));
        assertThatIllegalStateException().isThrownBy(() -> client.setCredentials(secret()));
    }

    @Test
    void theClientHasItsOwnCopies() throws Exception {
        char[] secret = SECRET.toCharArray();
        Certificate root = Certificate.fromDer(ROOT.certificate().toDer());
        try (CmpClient client = server.client()
                .credentials(CmpCredentials.secret("device", secret))
                .verifyIssued(List.of(root))
                .build()) {
            Arrays.fill(secret, '\0');
            root.close();
            Enrollment result = client.enroll(request());
            result.close();
            assertThat(result.certificate().isOpen()).isFalse();
            assertThat(result.chain()).isNotEmpty().noneMatch(Certificate::isOpen);
            assertThatIllegalStateException().isThrownBy(() -> client.revoke(RevocationRequest.of(root)));
        }
    }

    @Test
    void fetchesFromTheGivenLibraryContext() throws Exception {
        enroll(server.client()
                .context(LibraryContext.builder().provider("default").build()));
        LibraryContext noDigests = LibraryContext.builder().provider("base").build();
        assertThatIOException()
                .isThrownBy(() -> server.client().context(noDigests).build())
                .withMessageContaining("unsupported");
    }

    @Test
    void openSslPrintsNothingByItself() {
        Command.Result result = Command.java(Distrustful.class).succeed();
        assertThat(result.text()).isEmpty();
        assertThat(result.errors()).contains("sending IR").doesNotContain("CMP error");
    }

    /** A failed chain is where OpenSSL writes to standard error, past the log callback. */
    static final class Distrustful {
        public static void main(String[] arguments) {
            failure(
                    Reason.UNTRUSTED_SERVER,
                    CmpClient.builder(new Responder())
                            .credentials(DEVICE.credentials())
                            .trust(STRANGER.alone()));
            failure(Reason.UNTRUSTED_SERVER, CmpClient.builder(new Responder()).credentials(DEVICE.credentials()));
        }
    }

    private static CmpClient.Builder through(CmpTransport transport) {
        return CmpClient.builder(transport).credentials(secret()).logLevel(Level.OFF);
    }
}
