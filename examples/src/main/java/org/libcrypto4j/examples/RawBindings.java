package org.libcrypto4j.examples;

import picocli.CommandLine.Command;

@Command(name = "raw-bindings")
final class RawBindings {}
