package org.libcrypto4j.safety;

import org.libcrypto4j.testing.Command;

/** A key and its self-signed certificate for localhost, as PEM from the {@code openssl} command. */
final class Documents {
    static final byte[] KEY = openssl(new byte[0], "genpkey", "-algorithm", "EC", "-pkeyopt", "group:P-256");
    static final byte[] LOCKED_KEY = openssl(KEY, "pkey", "-aes128", "-passout", "pass:secret");
    static final byte[] CERTIFICATE = openssl(
            KEY,
            "req",
            "-x509",
            "-key",
            "/dev/stdin",
            "-subj",
            "/CN=localhost",
            "-addext",
            "subjectAltName=DNS:localhost");

    private Documents() {}

    static byte[] openssl(byte[] input, Object... arguments) {
        return Command.openssl(arguments).input(input).succeed().bytes();
    }
}
