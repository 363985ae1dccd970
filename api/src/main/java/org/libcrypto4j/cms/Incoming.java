package org.libcrypto4j.cms;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.libcrypto4j.bindings.bio_h.BIO_new_mem_buf;
import static org.libcrypto4j.bindings.cms_h.CMS_BINARY;
import static org.libcrypto4j.bindings.cms_h.CMS_ContentInfo_free;
import static org.libcrypto4j.bindings.cms_h.CMS_ContentInfo_new_ex;
import static org.libcrypto4j.bindings.cms_h.SMIME_read_CMS_ex;

import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bindings.cms_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Signing;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.PemBlock;
import org.libcrypto4j.pki.PkiFormatException;

/**
 * A message that was read in any of the three formats.
 *
 * @param firstPart the content of {@code multipart/signed}
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
record Incoming(Message message, byte @Nullable [] firstPart) implements AutoCloseable {
    private static final Set<String> LABELS = Set.of("CMS", "PKCS7");
    private static final int MAX_MIME_HEADERS = 1 << 20;
    private static final Pattern CONTENT_TYPE_OR_BODY = Pattern.compile("(?im)^(content-type[ \\t]*:)|\\n\\r?\\n");

    /** Where a message will be opened, and with which private keys. */
    record Setting(LibraryContext context, List<Key> keys) {}

    /** Reads to the end first: OpenSSL's readers take a source that fails for one that has ended. */
    static Incoming read(InputStream source, Limit limit, boolean isText, Setting setting) throws IOException {
        byte[] bytes = source.readNBytes(limit.bytes() + 1);
        limit.require(bytes.length, "The message");
        try {
            if (isDer(bytes)) {
                return parse(bytes, setting);
            }
            return isMime(bytes) ? parseMime(bytes, isText, setting) : parse(fromPem(bytes, limit), setting);
        } catch (OpenSslException e) {
            Shortage.check(e.errors(), "read the message");
            throw new MalformedMessageException(e);
        }
    }

    @Override
    public void close() {
        message.close();
    }

    // No signed or encrypted message is short enough for a length of one byte.
    private static boolean isDer(byte[] bytes) {
        return bytes.length > 1 && bytes[0] == Der.SEQUENCE && bytes[1] < 0;
    }

    private static boolean isMime(byte[] bytes) {
        Matcher first = CONTENT_TYPE_OR_BODY.matcher(
                new String(bytes, 0, Math.min(bytes.length, MAX_MIME_HEADERS), ISO_8859_1));
        return first.find() && first.group(1) != null;
    }

    private static byte[] fromPem(byte[] bytes, Limit limit) throws IOException {
        List<PemBlock> blocks;
        try {
            blocks = Bundle.reader().limit(limit.bytes()).readBlocks(bytes);
        } catch (PkiFormatException e) {
            throw (IOException)
                    new OpenSslException("The message is neither DER, S/MIME nor sound PEM", List.of()).initCause(e);
        }
        List<PemBlock> messages =
                blocks.stream().filter(block -> LABELS.contains(block.label())).toList();
        if (messages.size() != 1) {
            throw new OpenSslException("The input holds " + messages.size() + " CMS blocks, not one", List.of());
        }
        return messages.getFirst().content();
    }

    static Incoming parse(byte[] der, Setting setting) throws OpenSslException {
        MemorySegment parsed = Call.get(call -> Asn1.parse(
                call, der, empty(call, setting), cms_h::d2i_CMS_ContentInfo, cms_h::CMS_ContentInfo_free, "message"));
        return new Incoming(new Message(parsed), null);
    }

    private static Incoming parseMime(byte[] bytes, boolean isText, Setting setting) throws OpenSslException {
        return Call.get(call -> {
            MemorySegment input = BIO_new_mem_buf(call.bytes(bytes), bytes.length);
            call.own(call.check(input, "create a memory BIO"), bio_h::BIO_free);
            MemorySegment partCell = call.pointerCell();
            MemorySegment messageCell = call.allocateFrom(ADDRESS, empty(call, setting));
            try {
                call.check(
                        SMIME_read_CMS_ex(input, isText ? 0 : CMS_BINARY(), partCell, messageCell),
                        "parse the S/MIME message");
                MemorySegment part = call.own(partCell.get(ADDRESS, 0), bio_h::BIO_free);
                return new Incoming(
                        new Message(messageCell.get(ADDRESS, 0)),
                        part.address() == 0 ? null : Asn1.contents(call, part));
            } catch (Throwable t) {
                // Where OpenSSL has freed the object itself, it has also emptied the cell.
                CMS_ContentInfo_free(messageCell.get(ADDRESS, 0));
                throw t;
            }
        });
    }

    private static MemorySegment empty(Call call, Setting setting) throws OpenSslException {
        return call.check(
                CMS_ContentInfo_new_ex(setting.context.segment(), Signing.query(call, setting.context, setting.keys)),
                "create a message");
    }
}
