package org.libcrypto4j.x509;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.verify_h.X509_FILETYPE_DEFAULT;
import static org.libcrypto4j.bindings.verify_h.X509_LOOKUP_ctrl_ex;
import static org.libcrypto4j.bindings.verify_h.X509_LOOKUP_file;
import static org.libcrypto4j.bindings.verify_h.X509_LOOKUP_hash_dir;
import static org.libcrypto4j.bindings.verify_h.X509_L_ADD_DIR;
import static org.libcrypto4j.bindings.verify_h.X509_L_FILE_LOAD;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_add_cert;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_add_crl;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_add_lookup;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_load_path;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_set_default_paths_ex;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Trust;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;

/** Fills the store of a verifier that is being built. */
record StoreLoader(Verifier verifier, LibraryContext context) {
    void trustSystem() throws OpenSslException {
        Trust.of(verifier).noteLookUp();
        Call.run(call -> call.check(
                X509_STORE_set_default_paths_ex(call.use(verifier), context.segment(), NULL),
                "use the system's trust store"));
    }

    void trustSystemFile() throws OpenSslException {
        Call.run(call -> useDefault(call, X509_LOOKUP_file(), X509_L_FILE_LOAD()));
    }

    void trustSystemDirectory() throws OpenSslException {
        Trust.of(verifier).noteLookUp();
        Call.run(call -> useDefault(call, X509_LOOKUP_hash_dir(), X509_L_ADD_DIR()));
    }

    private void useDefault(Call call, MemorySegment method, int command) throws OpenSslException {
        String action = "use the system's trust store";
        MemorySegment lookup = call.check(X509_STORE_add_lookup(call.use(verifier), method), action);
        // As in the command, a system that lacks this half has no roots in it.
        X509_LOOKUP_ctrl_ex(lookup, command, NULL, X509_FILETYPE_DEFAULT(), NULL, context.segment(), NULL);
        Shortage.check(call, action);
    }

    void trust(Path path) throws IOException {
        if (!Files.isDirectory(path)) {
            // Strictly, as the repair of text would revive a root that someone has disabled by indenting it.
            try (Bundle bundle = Bundle.reader().strict().context(context).read(path)) {
                trust(bundle.certificates(), path.toString());
                add(bundle.crls());
            }
        } else if (path.toString().contains(":")) {
            throw new IllegalArgumentException("OpenSSL would take the colon for a separator: " + path);
        } else {
            Trust.of(verifier).noteLookUp();
            // The empty path is the current directory to Java, and nothing to OpenSSL.
            Path directory = path.resolve(".");
            Call.run(call ->
                    call.check(X509_STORE_load_path(call.use(verifier), call.path(directory)), "trust " + path));
        }
    }

    void trust(List<Certificate> anchors, String source) throws IOException {
        if (anchors.isEmpty()) {
            throw new IOException(source + " has no certificate to trust");
        }
        Call.run(call -> {
            MemorySegment store = call.use(verifier);
            for (Certificate anchor : anchors) {
                call.check(X509_STORE_add_cert(store, call.use(anchor)), "trust a certificate");
            }
        });
    }

    void add(List<Crl> crls) throws OpenSslException {
        Call.run(call -> {
            MemorySegment store = call.use(verifier);
            for (Crl crl : crls) {
                call.check(X509_STORE_add_crl(store, call.use(crl)), "add a CRL");
            }
        });
    }
}
