package org.libcrypto4j.examples;

import picocli.CommandLine.Command;

@Command(name = "tls-client")
final class TlsClient {}
