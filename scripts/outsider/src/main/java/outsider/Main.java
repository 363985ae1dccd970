package outsider;

import java.io.IOException;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.tls.TlsContext;
import org.libcrypto4j.ui.UiMethod;

/** Makes downcalls and upcalls, and loads libssl. */
public final class Main {
    private Main() {}

    public static void main(String[] arguments) throws IOException {
        try (UiMethod answers = UiMethod.fixed("secret".toCharArray());
                Bio chain = Base64Bio.singleLine().push(JavaBio.of(System.out))) {
            chain.setCloseFlag(false);
            chain.puts(new String(answers.askPassphrase("a test").orElseThrow()));
        }
        try (TlsContext context = TlsContext.client().build()) {
            System.out.println(context.isOpen() ? " TLS" : "");
        }
    }
}
