package org.libcrypto4j.examples;

import picocli.CommandLine.Command;

@Command(name = "inspect")
final class Inspect {}
