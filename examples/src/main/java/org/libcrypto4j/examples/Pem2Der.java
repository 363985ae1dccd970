package org.libcrypto4j.examples;

import picocli.CommandLine.Command;

@Command(name = "pem2der")
final class Pem2Der {}
