package org.libcrypto4j.examples;

import java.io.IOException;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.x509.Purpose;
import org.libcrypto4j.x509.VerificationRequest;
import org.libcrypto4j.x509.VerificationStep;
import org.libcrypto4j.x509.Verifier;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code openssl verify}, on {@link Verifier}. */
@Command(
        name = "verify",
        description = "Verifies certificates as openssl verify does, with its flags, error lines and exit status.",
        footer = "%nExample: examples/run verify -CAfile root.pem -untrusted issuer.pem -purpose sslserver web.pem",
        separator = " ",
        exitCodeOnInvalidInput = 1)
final class Verify implements Callable<Integer> {
    private static final int FAILED = 2;

    /** The faults after which the command looks for more: those of time, extensions, purpose and strict mode. */
    private static final Set<Integer> NOT_FATAL =
            Set.of(10, 11, 12, 18, 25, 26, 34, 37, 43, 78, 79, 80, 81, 82, 83, 84, 85, 86, 87, 88, 89, 90, 91, 92, 93);

    @Mixin
    TrustOptions trust = new TrustOptions();

    @Option(names = "-untrusted", paramLabel = "FILE", description = "Certificates to build the chain from.")
    List<Path> untrustedFiles = new ArrayList<>();

    @Option(names = "-CRLfile", paramLabel = "FILE", description = "CRLs, for the two checks below.")
    List<Path> crlFiles = new ArrayList<>();

    @Option(names = "-crl_check", description = "Require a CRL that does not list the leaf.")
    boolean checksLeaf;

    @Option(names = "-crl_check_all", description = "Require the same for the whole chain.")
    boolean checksChain;

    @Option(names = "-purpose", paramLabel = "NAME", description = "Such as sslserver, sslclient or smimesign.")
    @Nullable
    String purpose;

    @Option(names = "-verify_hostname", paramLabel = "HOST", description = "Require this host name.")
    @Nullable
    String host;

    @Option(names = "-verify_ip", paramLabel = "ADDRESS", description = "Require this IP address.")
    @Nullable
    String address;

    @Option(names = "-attime", paramLabel = "SECONDS", description = "Verify as of this time since 1970.")
    @Nullable
    Long time;

    @Option(names = "-auth_level", paramLabel = "LEVEL", description = "The security level, from 0 to 5.")
    int level;

    @Option(names = "-partial_chain", description = "End a chain at any trusted certificate.")
    boolean partialChain;

    @Option(names = "-x509_strict", description = "Hold certificates to RFC 5280.")
    boolean strict;

    @Parameters(paramLabel = "CERTIFICATE", description = "The files to verify; by default standard input.")
    List<Path> files = new ArrayList<>();

    private final List<Certificate> untrusted = new ArrayList<>();
    private final List<Crl> crls = new ArrayList<>();
    private int faults;

    @Override
    public Integer call() throws IOException {
        try (Inputs inputs = new Inputs();
                Verifier verifier = settings().callback(this::report).build()) {
            for (Path file : untrustedFiles) {
                untrusted.addAll(inputs.certificates(file));
            }
            for (Path file : crlFiles) {
                crls.addAll(inputs.crls(file));
            }
            if (files.isEmpty()) {
                verify(verifier, "stdin", reader -> reader.read(System.in));
            }
            for (Path file : files) {
                verify(verifier, file.toString(), reader -> reader.read(file));
            }
        }
        return faults == 0 ? 0 : FAILED;
    }

    private void verify(Verifier verifier, String name, PassIn.Reading reading) {
        int before = faults;
        try (Bundle bundle = reading.with(Inputs.reader())) {
            if (bundle.certificates().isEmpty()) {
                throw new IOException(name + " holds no certificate");
            }
            verifier.verify(request(bundle.certificates().getFirst())).close();
        } catch (IOException e) {
            // The callback has told of any fault in the chain.
            if (faults == before) {
                Main.report(e, FAILED);
                faults++;
            }
        }
        if (faults == before) {
            System.out.println(name + ": OK");
        } else {
            System.err.println("error " + name + ": verification failed");
        }
    }

    private boolean report(VerificationStep step) {
        if (!step.passed()) {
            faults++;
            System.err.println(step.certificate().subject());
            System.err.println("error " + step.code() + " at " + step.depth() + " depth lookup: " + step.reason());
        }
        return step.passed() || NOT_FATAL.contains(step.code());
    }

    private VerificationRequest request(Certificate certificate) throws IOException {
        VerificationRequest request = VerificationRequest.of(certificate).intermediates(untrusted);
        if (checksLeaf || checksChain) {
            request = request.crls(crls);
        }
        if (host != null) {
            request = request.dnsName(host);
        }
        return address == null ? request : request.ipAddress(parse(address));
    }

    // Java also reads "3221225985" and "::ffff:192.0.2.1" as 192.0.2.1, for which the command would not take them.
    private static InetAddress parse(String address) throws UnknownHostException {
        if (!address.matches("\\d+(\\.\\d+){3}|[\\p{XDigit}.]*:[\\p{XDigit}:.]*")) {
            throw new IllegalArgumentException("Invalid address " + address);
        }
        InetAddress parsed = InetAddress.ofLiteral(address);
        if (parsed instanceof Inet4Address && address.contains(":")) {
            byte[] mapped = ByteBuffer.allocate(16)
                    .putShort(10, (short) -1)
                    .put(12, parsed.getAddress())
                    .array();
            return Inet6Address.getByAddress(null, mapped, -1);
        }
        return parsed;
    }

    private Verifier.Builder settings() throws IOException {
        Verifier.Builder verifier = trust.verifier().securityLevel(level);
        if (checksLeaf) {
            verifier.requireCrlForLeaf();
        }
        if (checksChain) {
            verifier.requireCrlsForChain();
        }
        if (purpose != null) {
            verifier.purpose(Stream.of(Purpose.values())
                    .filter(known -> known.shortName().equals(purpose))
                    .findFirst()
                    .orElseThrow(() -> new IOException("Invalid purpose " + purpose)));
        }
        if (time != null) {
            verifier.at(Instant.ofEpochSecond(time));
        }
        if (partialChain) {
            verifier.partialChain();
        }
        return strict ? verifier.strict() : verifier;
    }
}
