package org.libcrypto4j.examples;

import picocli.CommandLine.Command;

@Command(name = "enc")
final class Enc {}
