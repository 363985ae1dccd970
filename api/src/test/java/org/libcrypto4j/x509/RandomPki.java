package org.libcrypto4j.x509;

import java.io.IOException;
import java.math.BigInteger;
import java.security.cert.CRLReason;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import javax.security.auth.x500.X500Principal;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Key;

/** A root, up to three CAs and a leaf, with one defect at a random place, and the verifier's settings for it. */
final class RandomPki {
    private static final String HOST = "www.example.org";
    private static final String POLICY = "1.3.6.1.4.1.32473.1";

    final List<Certificate> trusted = new ArrayList<>();
    final List<Certificate> untrusted = new ArrayList<>();
    final List<Crl> crls = new ArrayList<>();
    final List<Object> options = new ArrayList<>(List.of("-verify_hostname", HOST));

    private final Instant now = Instant.now();
    private final Instant start = now.minus(Duration.ofDays(30));
    private final Instant end = now.plus(Duration.ofDays(30));
    private final Verifier.Builder verifier = Verifier.builder();
    private final Random random;
    private final Defect defect;

    /** From the root down. */
    private final List<Holder> levels = new ArrayList<>();

    private final int leafLevel;

    /** The CA that has the defect, or that issued the certificate that has it. */
    private final int culprit;

    /** Each with the code that it must give, so that the comparison cannot pass by finding nothing. */
    enum Defect {
        NONE(0),
        EXPIRED(10),
        NOT_YET_VALID(9),
        OTHER_TIME(10),
        PATH_LENGTH(25),
        NOT_A_CA(79),
        NAME_NOT_PERMITTED(47),
        NAME_EXCLUDED(48),
        KEY_USAGE(79),
        PURPOSE(26),
        HOST_NAME(62),
        POLICY_MISSING(43),
        TOO_DEEP(22),
        WEAK_DIGEST(68),
        NO_KEY_IDENTIFIER(85),
        UNKNOWN_CRITICAL_EXTENSION(34),
        CROSS_SIGNED(0),
        CROSS_SIGNATURE_EXPIRED(10),
        ISSUER_MISSING(20),
        PARTIAL_CHAIN(0),
        REVOKED(23),
        CRL_MISSING(3),
        CRL_EXPIRED(12);

        final int code;

        Defect(int code) {
            this.code = code;
        }
    }

    RandomPki(Defect defect, long seed) {
        this.defect = defect;
        random = new Random(seed);
        leafLevel = random.nextInt(3, 5)
                - (defect == Defect.PATH_LENGTH || defect == Defect.TOO_DEEP ? 0 : random.nextInt(2));
        culprit = random.nextInt(defect == Defect.NOT_A_CA ? 1 : 0, leafLevel - (defect == Defect.PATH_LENGTH ? 1 : 0));
        levels.add(Holder.root("Level 0", root -> spoil(usual(root, 0), 0)));
        for (int i = 1; i <= leafLevel; i++) {
            int level = i;
            boolean needsDigest = defect == Defect.WEAK_DIGEST || random.nextBoolean();
            Key key = Holder.generate(needsDigest ? "EC" : "Ed25519");
            levels.add(levels.getLast().issue(key, builder -> spoil(usual(builder, level), level)));
        }
        trusted.add(levels.getFirst().certificate());
        levels.subList(1, leafLevel).forEach(ca -> untrusted.add(ca.certificate()));
        arrange();
        Collections.shuffle(untrusted, random);
    }

    Certificate leaf() {
        return levels.getLast().certificate();
    }

    VerifiedChain verify() throws IOException {
        try (Verifier built = verifier.trust(trusted).build()) {
            return built.verify(VerificationRequest.of(leaf())
                    .intermediates(untrusted)
                    .crls(crls)
                    .dnsName(HOST));
        }
    }

    private CertificateBuilder usual(CertificateBuilder builder, int level) {
        if (defect != Defect.POLICY_MISSING || level != culprit + 1) {
            builder.policy(POLICY);
        }
        builder.validity(start, end);
        if (level == leafLevel) {
            String host =
                    defect == Defect.HOST_NAME ? "*.www.example.org" : random.nextBoolean() ? HOST : "*.example.org";
            return defect == Defect.PURPOSE ? builder.dnsName(host).client() : builder.server(host);
        }
        builder.subject(new X500Principal("CN=Level " + level));
        return defect == Defect.NOT_A_CA && level == culprit ? builder.keyUsage() : builder.authority();
    }

    private CertificateBuilder spoil(CertificateBuilder builder, int level) {
        if (level == culprit) {
            return switch (defect) {
                case PATH_LENGTH -> builder.authority(random.nextInt(leafLevel - level - 1));
                case NAME_NOT_PERMITTED -> builder.permitDomain("example.com");
                case NAME_EXCLUDED -> builder.excludeDomain("example.org");
                case KEY_USAGE -> builder.keyUsage(KeyUsage.DIGITAL_SIGNATURE, KeyUsage.CRL_SIGNING);
                default -> builder;
            };
        }
        if (level == culprit + 1) {
            return switch (defect) {
                case EXPIRED -> builder.validity(start, now.minus(Duration.ofDays(1)));
                case NOT_YET_VALID -> builder.validity(now.plus(Duration.ofDays(1)), end);
                case WEAK_DIGEST -> builder.digest("SHA1");
                case NO_KEY_IDENTIFIER -> builder.extension("authorityKeyIdentifier", "none");
                case UNKNOWN_CRITICAL_EXTENSION -> builder.extension(POLICY + ".1", true, new byte[] {5, 0});
                default -> builder;
            };
        }
        return builder;
    }

    private void arrange() {
        when(Defect.PURPOSE, builder -> builder.purpose(Purpose.TLS_SERVER), "-purpose", "sslserver");
        when(Defect.POLICY_MISSING, builder -> builder.requirePolicy(POLICY), "-policy", POLICY, "-explicit_policy");
        when(Defect.WEAK_DIGEST, builder -> builder.securityLevel(1), "-auth_level", 1);
        when(Defect.NO_KEY_IDENTIFIER, Verifier.Builder::strict, "-x509_strict");
        when(Defect.PARTIAL_CHAIN, Verifier.Builder::partialChain, "-partial_chain");
        Instant time = defect == Defect.OTHER_TIME ? end.plusSeconds(1) : now;
        when(Defect.OTHER_TIME, builder -> builder.at(time), "-attime", time.getEpochSecond());
        int depth = leafLevel - (defect == Defect.TOO_DEEP ? 2 : 0);
        when(Defect.TOO_DEEP, builder -> builder.maxDepth(depth), "-verify_depth", depth);
        switch (defect) {
            case CROSS_SIGNED -> crossSign(end);
            case CROSS_SIGNATURE_EXPIRED -> crossSign(now.minus(Duration.ofDays(1)));
            case ISSUER_MISSING -> untrusted.remove(random.nextInt(untrusted.size()));
            case PARTIAL_CHAIN -> trusted.set(0, levels.get(culprit + 1).certificate());
            case REVOKED, CRL_MISSING, CRL_EXPIRED -> publishCrls();
            default -> {}
        }
    }

    /** Turns a check on for the defect that needs it, and at random for the others. */
    private void when(Defect needing, Consumer<Verifier.Builder> setting, Object... words) {
        if (defect == needing || random.nextInt(3) == 0) {
            setting.accept(verifier);
            Collections.addAll(options, words);
        }
    }

    /** Only another root is trusted, which has certified one of the CAs too. */
    private void crossSign(Instant expiry) {
        Holder other = Holder.root("Other root", root -> root.validity(start, end));
        Holder ca = levels.get(culprit);
        untrusted.remove(ca.certificate());
        untrusted.add(other.issue(ca.key(), cross -> usual(cross, culprit).validity(start, expiry))
                .certificate());
        trusted.set(0, other.certificate());
    }

    private void publishCrls() {
        if (culprit == leafLevel - 1 && random.nextBoolean()) {
            when(defect, Verifier.Builder::requireCrlForLeaf, "-crl_check");
        } else {
            when(defect, Verifier.Builder::requireCrlsForChain, "-crl_check_all");
        }
        for (int level = 0; level < leafLevel; level++) {
            Defect here = level == culprit ? defect : Defect.NONE;
            CrlBuilder crl = CrlBuilder.create()
                    .validity(start, here == Defect.CRL_EXPIRED ? now.minus(Duration.ofDays(1)) : end)
                    .revoke(BigInteger.TEN, start, CRLReason.SUPERSEDED);
            if (here == Defect.REVOKED) {
                crl.revoke(levels.get(level + 1).certificate(), start, CRLReason.KEY_COMPROMISE);
            }
            if (here != Defect.CRL_MISSING) {
                Holder ca = levels.get(level);
                crls.add(Holder.kept(() -> crl.issue(ca.key(), ca.certificate())));
            }
        }
    }
}
