package org.libcrypto4j.testcontainers;

import static org.libcrypto4j.testcontainers.Credentials.CLIENT;
import static org.libcrypto4j.testcontainers.Credentials.ROOT;
import static org.libcrypto4j.testcontainers.Credentials.SERVER;
import static org.libcrypto4j.testcontainers.Credentials.SERVER_KEY;

import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** How each server is started and addressed. */
enum ServerKind {
    TLS,
    CMP;

    /** In a container's own network, where nothing else can have taken it. The engine maps a free port to it. */
    static final int PRIVATE_PORT = 4433;

    /** These move the server off its TCP port, or keep it from saying that it listens. */
    private static final Pattern UNUSABLE = Pattern.compile("--?(accept|port|unix|dtls.*|sctp|quiet|brief)(=.*)?");

    /** The user's options come last, where they replace ours. */
    List<String> command(boolean hostNetwork, String... options) {
        int port = hostNetwork ? 0 : PRIVATE_PORT;
        List<String> command = new ArrayList<>(List.of("openssl"));
        if (this == TLS) {
            command.addAll(List.of("s_server", "-accept", (hostNetwork ? "127.0.0.1:" : "0.0.0.0:") + port));
            command.addAll(List.of("-cert", SERVER, "-key", SERVER_KEY, "-CAfile", ROOT, "-no-CApath", "-no-CAstore"));
            // Or -Verify would report a client's bad certificate, and then let it in.
            command.add("-verify_return_error");
        } else {
            command.addAll(List.of("cmp", "-config", "", "-port", Integer.toString(port)));
            command.addAll(List.of("-srv_cert", SERVER, "-srv_key", SERVER_KEY, "-srv_trusted", ROOT));
            command.addAll(List.of("-rsp_cert", CLIENT));
        }
        for (String option : options) {
            if (UNUSABLE.matcher(option).matches()) {
                throw new IllegalArgumentException("Cannot use " + option
                        + ": the server has to listen on the TCP port chosen for it, and say so");
            }
            if (option.contains("\0")) {
                throw new IllegalArgumentException("An option has a NUL character");
            }
            command.add(option);
        }
        return command;
    }

    URI uri(String host, int port) {
        String authority = (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + ":" + port;
        return URI.create(this == TLS ? "https://" + authority + "/" : "http://" + authority + "/pkix/");
    }
}
