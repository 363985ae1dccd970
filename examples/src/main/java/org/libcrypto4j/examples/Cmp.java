package org.libcrypto4j.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.URI;
import java.nio.file.Path;
import java.security.cert.CRLReason;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.cmp.CmpClient;
import org.libcrypto4j.cmp.CmpCredentials;
import org.libcrypto4j.cmp.CmpEndpoint;
import org.libcrypto4j.cmp.Enrollment;
import org.libcrypto4j.cmp.EnrollmentRequest;
import org.libcrypto4j.cmp.GeneralRequest;
import org.libcrypto4j.cmp.InfoTypeAndValue;
import org.libcrypto4j.cmp.RevocationRequest;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.ui.UiMethod;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The common cases of {@code openssl cmp}, with its flags. */
@Command(name = "cmp", description = "Enroll, renew or revoke a certificate over CMP.", sortOptions = false)
final class Cmp implements Callable<Integer> {
    private static final String LIST = "[,\\s]+";

    enum Kind {
        ir,
        cr,
        kur,
        p10cr,
        rr,
        genm
    }

    @Option(names = "-cmd", required = true, description = "The transaction: ${COMPLETION-CANDIDATES}.")
    Kind kind = Kind.ir;

    @Option(names = "-server", required = true, description = "[http[s]://]HOST[:PORT][/PATH]")
    String server = "";

    @Option(names = "-path", description = "The HTTP path, in place of the one in -server.")
    @Nullable
    String path;

    @Option(names = "-proxy", description = "[http://]HOST[:PORT]; by default from the environment.")
    @Nullable
    String proxy;

    @Option(names = "-no_proxy", paramLabel = "<hosts>", description = "Hosts to reach without a proxy.")
    @Nullable
    String noProxy;

    @Option(names = "-ref", description = "The reference that goes with the secret.")
    String reference = "";

    @Option(names = "-secret", paramLabel = "<source>", description = "The shared secret: " + PassSource.FORMS + ".")
    @Nullable
    String secret;

    @Option(names = "-cert", paramLabel = "<file>", description = "The client's certificate, and any chain.")
    @Nullable
    Path cert;

    @Option(names = "-key", paramLabel = "<file>", description = "The private key of -cert.")
    @Nullable
    Path key;

    @Option(names = "-keypass", paramLabel = "<source>", description = "The passphrase of -key and -cert.")
    @Nullable
    String keyPass;

    @Option(names = "-trusted", paramLabel = "<file>", split = ",", description = "Roots for the server's signature.")
    List<Path> trusted = new ArrayList<>();

    @Option(names = "-untrusted", paramLabel = "<file>", split = ",", description = "Intermediate certificates.")
    List<Path> untrusted = new ArrayList<>();

    @Option(names = "-srvcert", paramLabel = "<file>", description = "The one server certificate to accept.")
    @Nullable
    Path serverCert;

    @Option(names = "-recipient", converter = SlashName.class, description = "The CA's name, as /O=Example/CN=CA.")
    @Nullable
    X500Principal recipient;

    @Option(names = "-newkey", paramLabel = "<file>", description = "The key to certify; by default -key.")
    @Nullable
    Path newKey;

    @Option(names = "-newkeypass", paramLabel = "<source>", description = "The passphrase of -newkey.")
    @Nullable
    String newKeyPass;

    @Option(names = "-subject", converter = SlashName.class, description = "The name to certify, as /O=Example/CN=web.")
    @Nullable
    X500Principal subject;

    @Option(names = "-oldcert", paramLabel = "<file>", description = "The certificate to renew or revoke.")
    @Nullable
    Path oldCert;

    @Option(names = "-csr", paramLabel = "<file>", description = "A PKCS#10 request.")
    @Nullable
    Path csr;

    @Option(names = "-revreason", paramLabel = "<code>", description = "The reason for a revocation, 0 to 10.")
    int reason = -1;

    @Option(names = "-infotype", paramLabel = "<name>", description = "What genm asks for, such as signKeyPairTypes.")
    @Nullable
    String infoType;

    @Option(names = "-implicit_confirm", description = "Ask to do without a confirmation.")
    boolean implicitConfirm;

    @Option(names = "-msg_timeout", paramLabel = "<seconds>", description = "The limit of a round trip; 0 for none.")
    int messageTimeout = 120;

    @Option(names = "-total_timeout", paramLabel = "<seconds>", description = "The limit of the transaction.")
    int totalTimeout;

    @Option(names = "-certout", paramLabel = "<file>", description = "Where the new certificate goes, as PEM.")
    @Nullable
    Path certOut;

    private final Map<Path, Bundle> opened = new HashMap<>();
    private final Map<String, UiMethod> passphrases = new HashMap<>();

    @Override
    public Integer call() throws IOException {
        try (CmpClient client = client()) {
            switch (kind) {
                case rr -> System.out.println("Revocation: " + client.revoke(revocation()));
                case genm -> client.ask(question()).forEach(System.out::println);
                default -> enroll(client, enrollment());
            }
            return 0;
        } finally {
            opened.values().forEach(Bundle::close);
            passphrases.values().forEach(UiMethod::close);
        }
    }

    private CmpClient client() throws IOException {
        CmpClient.Builder builder = CmpClient.builder(endpoint())
                .credentials(credentials())
                .trust(certificates(trusted))
                .intermediates(certificates(untrusted))
                .messageTimeout(limit(messageTimeout))
                .totalTimeout(limit(totalTimeout))
                .logLevel(Level.OFF);
        if (serverCert != null) {
            builder.pin(open(serverCert, null).certificate());
        }
        if (recipient != null) {
            builder.recipient(recipient);
        }
        return (implicitConfirm ? builder.implicitConfirm() : builder).build();
    }

    private CmpEndpoint endpoint() {
        URI address = address(server);
        CmpEndpoint endpoint =
                CmpEndpoint.of(path == null ? address : address.resolve("/" + path.replaceFirst("^/+", "")));
        if (proxy != null) {
            endpoint = proxy.isEmpty() ? endpoint.direct() : endpoint.proxy(address(proxy));
        }
        return noProxy == null ? endpoint : endpoint.noProxyFor(noProxy.split(LIST));
    }

    private CmpCredentials credentials() throws IOException {
        if (secret != null) {
            return CmpCredentials.secret(reference.getBytes(UTF_8), PassSource.bytes(secret));
        }
        Bundle own = open(required(cert, "-secret, or -cert and -key"), keyPass);
        return CmpCredentials.certificate(own.certificate(), ownKey("-key"), own.certificates());
    }

    private void enroll(CmpClient client, EnrollmentRequest request) throws IOException {
        // In this order, a file that cannot be written is found before the server has issued anything.
        OutputFile.write(required(certOut, "-certout"), out -> {
            try (Enrollment result = client.enroll(request)) {
                out.write(result.certificate().toPem());
                System.out.println("Certificate for " + result.certificate().subject() + ": " + result.status());
            }
        });
    }

    private EnrollmentRequest enrollment() throws IOException {
        if (kind == Kind.p10cr) {
            return EnrollmentRequest.pkcs10(signingRequest(required(csr, "-csr")));
        }
        Key wanted = newKey != null ? open(newKey, newKeyPass).privateKey() : ownKey("-newkey or -key");
        EnrollmentRequest request = switch (kind) {
            case ir -> EnrollmentRequest.initialization(wanted);
            case cr -> EnrollmentRequest.certification(wanted);
            default -> EnrollmentRequest.keyUpdate(wanted);
        };
        Path old = oldCert != null ? oldCert : cert;
        if (old != null) {
            request = request.oldCertificate(open(old, keyPass).certificate());
        }
        if (csr != null) {
            request = request.csr(signingRequest(csr));
        }
        return subject == null ? request : request.subject(subject);
    }

    @SuppressWarnings("EnumOrdinal") // The JDK lists the reasons by their codes.
    private RevocationRequest revocation() throws IOException {
        RevocationRequest request = oldCert != null
                ? RevocationRequest.of(open(oldCert, keyPass).certificate())
                : RevocationRequest.of(signingRequest(required(csr, "-oldcert or -csr")));
        if (reason < -1 || reason >= CRLReason.values().length) {
            throw new IllegalArgumentException("-revreason is from 0 to 10, or -1 for none");
        }
        return reason == -1 ? request : request.reason(CRLReason.values()[reason]);
    }

    private GeneralRequest question() {
        return infoType == null ? GeneralRequest.of() : GeneralRequest.of(InfoTypeAndValue.of("id-it-" + infoType));
    }

    private Key ownKey(String flags) throws IOException {
        return open(required(key, flags), keyPass).privateKey();
    }

    private CertificateRequest signingRequest(Path file) throws IOException {
        return open(file, null).requests().stream()
                .findFirst()
                .orElseThrow(() -> new IOException(file + " holds no certificate request"));
    }

    private List<Certificate> certificates(List<Path> files) throws IOException {
        List<Certificate> all = new ArrayList<>();
        for (Path file : files) {
            if (!all.addAll(open(file, null).certificates())) {
                throw new IOException(file + " holds no certificate");
            }
        }
        return all;
    }

    /** Each file and passphrase is read once, as it may be a pipe. */
    private Bundle open(Path file, @Nullable String passSource) throws IOException {
        Bundle bundle = opened.get(file);
        if (bundle == null) {
            bundle = passSource == null ? Bundle.read(file) : Bundle.read(file, passphrase(passSource));
            opened.put(file, bundle);
        }
        return bundle;
    }

    private UiMethod passphrase(String source) throws IOException {
        UiMethod method = passphrases.get(source);
        if (method == null) {
            method = UiMethod.fixed(PassSource.chars(source));
            passphrases.put(source, method);
        }
        return method;
    }

    private Path required(@Nullable Path value, String flags) {
        if (value == null) {
            throw new IllegalArgumentException("-cmd " + kind + " needs " + flags);
        }
        return value;
    }

    private static URI address(String text) {
        return URI.create(text.contains("://") ? text : "http://" + text);
    }

    private static Duration limit(int seconds) {
        return seconds == 0 ? ChronoUnit.FOREVER.getDuration() : Duration.ofSeconds(seconds);
    }
}
