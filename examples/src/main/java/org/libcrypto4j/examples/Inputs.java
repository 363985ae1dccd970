package org.libcrypto4j.examples;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.BundleReader;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;

/** The files of keys and certificates that a command names, which stay open until it ends. */
final class Inputs implements AutoCloseable {
    private final List<Bundle> bundles = new ArrayList<>();

    /** Repairs no text, so that it finds no certificate that the command would pass over. */
    static BundleReader reader() {
        return Bundle.reader().strict();
    }

    Bundle keep(Bundle bundle) {
        bundles.add(bundle);
        return bundle;
    }

    List<Certificate> certificates(Path file) throws IOException {
        return some(keep(reader().read(file)).certificates(), file + " holds no certificate");
    }

    List<Crl> crls(Path file) throws IOException {
        return some(keep(reader().read(file)).crls(), file + " holds no CRL");
    }

    @Override
    public void close() {
        bundles.forEach(Bundle::close);
    }

    private static <T> List<T> some(List<T> found, String otherwise) throws IOException {
        if (found.isEmpty()) {
            throw new IOException(otherwise);
        }
        return found;
    }
}
