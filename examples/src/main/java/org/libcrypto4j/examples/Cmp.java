package org.libcrypto4j.examples;

import picocli.CommandLine.Command;

@Command(name = "cmp")
final class Cmp {}
