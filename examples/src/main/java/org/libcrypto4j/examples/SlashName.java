package org.libcrypto4j.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.security.auth.x500.X500Principal;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** A name as the {@code openssl} command takes it: {@code /C=DE/O=Example/CN=web}, with {@code \} as the escape. */
final class SlashName implements ITypeConverter<X500Principal> {
    private static final Pattern ATTRIBUTE = Pattern.compile("\\G([/+])([\\w.]+)=((?:[^/+\\\\]|\\\\.)*+)");

    /** The ASN.1 tags, in hexadecimal, of the values that are not UTF-8 strings. */
    private static final Map<String, String> TAGS =
            Map.of("C", "13", "SERIALNUMBER", "13", "DNQUALIFIER", "13", "DC", "16", "EMAILADDRESS", "16");

    /** OpenSSL's names for types that the JDK calls otherwise, or not at all. */
    private static final Map<String, String> TYPES = Map.of(
            "SN", "2.5.4.4",
            "GN", "2.5.4.42",
            "TITLE", "2.5.4.12",
            "DESCRIPTION", "2.5.4.13",
            "POSTALCODE", "2.5.4.17",
            "COMMONNAME", "2.5.4.3",
            "ORGANIZATIONIDENTIFIER", "2.5.4.97");

    @Override
    public X500Principal convert(String text) {
        if (text.indexOf('\uFFFD') >= 0) {
            throw new TypeConversionException("the name is not valid in this locale's encoding");
        }
        // RFC 2253 lists the parts in the opposite order.
        Deque<String> parts = new ArrayDeque<>();
        Matcher attribute = ATTRIBUTE.matcher(text);
        int end = 0;
        while (attribute.find()) {
            end = attribute.end();
            String value = attribute.group(3).replaceAll("\\\\(.)", "$1");
            if (!value.isEmpty()) {
                String pair = pair(attribute.group(2).toUpperCase(Locale.ROOT), value);
                parts.push(attribute.group(1).equals("+") && !parts.isEmpty() ? parts.pop() + "+" + pair : pair);
            }
        }
        if (!text.startsWith("/") || !text.substring(end).matches("/?")) {
            throw new TypeConversionException("a name has the form /type=value/type=value");
        }
        return new X500Principal(String.join(",", parts), TYPES);
    }

    private static String pair(String type, String value) {
        byte[] bytes = value.getBytes(UTF_8);
        String length =
                (bytes.length < 0x80 ? "%02x" : bytes.length < 0x100 ? "81%02x" : "82%04x").formatted(bytes.length);
        return type + "=#" + TAGS.getOrDefault(type, "0c") + length
                + HexFormat.of().formatHex(bytes);
    }
}
