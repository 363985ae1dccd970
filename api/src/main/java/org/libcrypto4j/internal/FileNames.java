package org.libcrypto4j.internal;

import java.net.URLDecoder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;

/** The bytes of a file name. A {@link Path} from a directory listing keeps them even if they are not valid text. */
final class FileNames {
    private FileNames() {}

    static byte[] bytes(Path path) {
        if (survivesAsText(path)) {
            return path.toString().getBytes(Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8")));
        }
        // Only its URI shows them: each byte is an ASCII character or an escape.
        String escaped = path.toUri().getRawPath().replace("+", "%2B");
        return URLDecoder.decode(escaped, StandardCharsets.ISO_8859_1).getBytes(StandardCharsets.ISO_8859_1);
    }

    private static boolean survivesAsText(Path path) {
        try {
            return Path.of(path.toString()).equals(path);
        } catch (InvalidPathException e) {
            return false;
        }
    }
}
