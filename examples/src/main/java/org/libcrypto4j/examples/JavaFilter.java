package org.libcrypto4j.examples;

import picocli.CommandLine.Command;

@Command(name = "java-filter")
final class JavaFilter {}
