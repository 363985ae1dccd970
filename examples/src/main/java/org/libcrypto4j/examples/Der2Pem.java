package org.libcrypto4j.examples;

import picocli.CommandLine.Command;

@Command(name = "der2pem")
final class Der2Pem {}
