package org.libcrypto4j.examples;

import picocli.CommandLine.Command;

@Command(name = "tour")
final class Tour {}
