package org.libcrypto4j.x509;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.libcrypto4j.bindings.x509_h.MBSTRING_UTF8;
import static org.libcrypto4j.bindings.x509_h.X509_NAME_add_entry_by_OBJ;
import static org.libcrypto4j.bindings.x509_h.X509_NAME_entry_count;

import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.x509_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.x509.Names;
import org.libcrypto4j.internal.x509.Temporaries;

/**
 * The names and uses of a key, which a certificate states and a request asks for. Each name is taken as it is, never
 * parsed for further names.
 *
 * @param <B> the builder's own type
 */
public abstract sealed class SubjectBuilder<B extends SubjectBuilder<B>> extends SigningBuilder<B>
        permits CertificateBuilder, CertificateRequestBuilder {
    private static final int MAX_COMMON_NAME = 64;
    private static final Pattern IP_ADDRESS = Pattern.compile(".*:.*|\\d+(\\.\\d+){3}");

    final List<byte[]> alternativeNames = new ArrayList<>();
    private final Set<String> extendedUsages = new LinkedHashSet<>();

    private final List<Map.Entry<String, String>> attributes = new ArrayList<>();
    private final Set<String> policies = new LinkedHashSet<>();
    private @Nullable X500Principal subject;
    private @Nullable String defaultCommonName;
    private @Nullable List<KeyUsage> usages;

    SubjectBuilder() {}

    /**
     * Sets the whole subject. Build none by joining text that others supply: use {@link #subjectAttribute} for that.
     *
     * @param subject the name, to which later attributes are added
     * @return this builder
     */
    public final B subject(X500Principal subject) {
        this.subject = Objects.requireNonNull(subject);
        attributes.clear();
        return self();
    }

    /**
     * Adds a common name to the subject.
     *
     * @param name any text of 1 to 64 characters
     * @return this builder
     */
    public final B commonName(String name) {
        return subjectAttribute("CN", name);
    }

    /**
     * Adds an attribute to the subject, by {@code X509_NAME_add_entry_by_OBJ}. Add the most general first.
     *
     * @param type such as {@code C}, {@code O} or {@code OU}, or an object identifier
     * @param value any text that the type has room for
     * @return this builder
     */
    public final B subjectAttribute(String type, String value) {
        if (!UTF_8.newEncoder().canEncode(CStrings.withoutNul(value))) {
            throw new IllegalArgumentException("The value of " + type + " is not valid Unicode");
        }
        attributes.add(Map.entry(type, value));
        return self();
    }

    /**
     * Describes a TLS server: its hosts as alternative names, and the use {@code serverAuth}. Without a subject, the
     * first host is also the common name.
     *
     * @param host a name in ASCII, which may start with {@code *.}, or an IP address as text
     * @param more its other names and addresses
     * @return this builder
     */
    public final B server(String host, String... more) {
        Stream.concat(Stream.of(host), Stream.of(more))
                .map(name -> IP_ADDRESS.matcher(name).matches()
                        ? Names.address(InetAddress.ofLiteral(name))
                        : Names.dns(name))
                .toList()
                .forEach(this::alternativeName);
        return named(host).extendedKeyUsage("serverAuth");
    }

    /** {@return this builder, describing a TLS client: the use {@code clientAuth}} */
    public final B client() {
        return extendedKeyUsage("clientAuth");
    }

    /**
     * Describes one who signs and receives CMS messages: the address as an alternative name, and the use
     * {@code emailProtection}. Without a subject, the address is also the common name.
     *
     * @param address in ASCII
     * @return this builder
     */
    public final B smime(String address) {
        emailAddress(address);
        return named(address).extendedKeyUsage("emailProtection");
    }

    /**
     * Adds a host name to the alternative names.
     *
     * @param name in ASCII; {@link java.net.IDN#toASCII(String)} converts others
     * @return this builder
     */
    public final B dnsName(String name) {
        return alternativeName(Names.dns(name));
    }

    /**
     * Adds an IP address to the alternative names.
     *
     * @param address of version 4 or 6
     * @return this builder
     */
    public final B ipAddress(InetAddress address) {
        return alternativeName(Names.address(address));
    }

    /**
     * Adds an email address to the alternative names.
     *
     * @param address in ASCII
     * @return this builder
     */
    public final B emailAddress(String address) {
        return alternativeName(Names.email(address));
    }

    /**
     * Adds a URI to the alternative names.
     *
     * @param uri the URI
     * @return this builder
     */
    public final B uri(URI uri) {
        return alternativeName(Names.uri(uri));
    }

    /**
     * Sets the key usage, as a critical extension. A certificate has by default what suits its key.
     *
     * @param usages all of them; with none, the extension is left out
     * @return this builder
     */
    public final B keyUsage(KeyUsage... usages) {
        this.usages = List.of(usages);
        return self();
    }

    /**
     * Adds to the extended key usage.
     *
     * @param oid an object identifier in dotted form, or OpenSSL's name for it, such as {@code codeSigning}
     * @return this builder
     */
    public final B extendedKeyUsage(String oid) {
        extendedUsages.add(Temporaries.dotted(oid));
        return self();
    }

    /**
     * Adds a certificate policy.
     *
     * @param oid an object identifier in dotted form, or OpenSSL's name for it
     * @return this builder
     */
    public final B policy(String oid) {
        policies.add(Temporaries.dotted(oid));
        return self();
    }

    /** An {@code X509_NAME} that lasts until the call ends. {@code requested} is a request's, or {@code NULL}. */
    final MemorySegment subjectName(Call call, MemorySegment requested) throws OpenSslException {
        boolean isSet = subject != null || !attributes.isEmpty();
        if (!isSet && X509_NAME_entry_count(requested) > 0) {
            return requested;
        }
        byte[] der = subject == null ? Der.sequence() : subject.getEncoded();
        MemorySegment name = Temporaries.parse(call, der, x509_h::d2i_X509_NAME, x509_h::X509_NAME_free, "subject");
        for (Map.Entry<String, String> attribute : attributes) {
            append(call, name, attribute.getKey(), attribute.getValue());
        }
        if (!isSet && defaultCommonName != null) {
            append(call, name, "CN", defaultCommonName);
        }
        return name;
    }

    /** Adds all that the user has set. {@code requestedNames} are further alternative names. */
    final void describe(Extensions target, MemorySegment subjectName, List<byte[]> requestedNames)
            throws OpenSslException {
        for (Extensions.Setting extension : extensions) {
            extension.addTo(target);
        }
        List<byte[]> names = Stream.concat(alternativeNames.stream(), requestedNames.stream())
                .map(ByteBuffer::wrap)
                .distinct()
                .map(ByteBuffer::array)
                .toList();
        // RFC 5280 makes the names critical where they are all that a certificate has.
        boolean isNameless = X509_NAME_entry_count(subjectName) == 0;
        target.addList("subjectAltName", isNameless, names);
        if (isNameless && !target.has("subjectAltName")) {
            throw new IllegalStateException("A subject or an alternative name is needed");
        }
        if (usages != null && usages.isEmpty()) {
            target.omit("keyUsage");
        } else if (usages != null) {
            target.add("keyUsage", true, KeyUsage.encode(usages));
        }
        // RFC 3161 does the same for the use of a time-stamping key.
        target.addList(
                "extendedKeyUsage",
                isFor("timeStamping"),
                extendedUsages.stream().map(Extensions::oid).toList());
        target.addList(
                "certificatePolicies",
                false,
                policies.stream().map(oid -> Der.sequence(Extensions.oid(oid))).toList());
    }

    final boolean isFor(String extendedUsage) {
        return extendedUsages.contains(Temporaries.dotted(extendedUsage));
    }

    final boolean isForAnything() {
        return extendedUsages.isEmpty();
    }

    private B named(String name) {
        if (defaultCommonName == null && name.length() <= MAX_COMMON_NAME) {
            defaultCommonName = name;
        }
        return self();
    }

    private B alternativeName(byte[] name) {
        alternativeNames.add(name);
        return self();
    }

    private static void append(Call call, MemorySegment name, String type, String value) throws OpenSslException {
        call.check(
                X509_NAME_add_entry_by_OBJ(
                        name, Temporaries.oid(call, type), MBSTRING_UTF8(), call.string(value), -1, -1, 0),
                "add " + type + " to the subject");
    }
}
