package org.libcrypto4j.examples;

import java.io.IOException;
import java.nio.CharBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.BundleReader;
import org.libcrypto4j.pki.PassphraseException;
import org.libcrypto4j.ui.UiMethod;
import picocli.CommandLine.Option;

/** The {@code -passin} option of the examples that open key files. */
final class PassIn {
    @Option(names = "-passin", paramLabel = "SOURCE", description = "The passphrase: " + PassSource.FORMS + ".")
    @Nullable
    String source;

    @FunctionalInterface
    interface Reading {
        Bundle with(BundleReader reader) throws IOException;
    }

    Bundle read(Reading reading) throws IOException {
        if (source == null) {
            try {
                return reading.with(Bundle.reader());
            } catch (PassphraseException.Missing e) {
                throw new IOException(e.getMessage() + ": use -passin " + PassSource.FORMS, e);
            }
        }
        char[] passphrase = PassSource.chars(source);
        try (UiMethod method = UiMethod.fixed(passphrase)) {
            return reading.with(Bundle.reader().passphrase(method));
        } catch (PassphraseException.Wrong e) {
            throw EditorMarks.explain(e, EditorMarks.in(CharBuffer.wrap(passphrase)));
        } finally {
            Arrays.fill(passphrase, '\0');
        }
    }
}
