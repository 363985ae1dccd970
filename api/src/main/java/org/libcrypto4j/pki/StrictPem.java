package org.libcrypto4j.pki;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.libcrypto4j.bindings.BioMacros.BIO_seek;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl_pending;
import static org.libcrypto4j.bindings.bio_h.BIO_new_mem_buf;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_PEM;
import static org.libcrypto4j.bindings.pki_h.PEM_R_NO_START_LINE;
import static org.libcrypto4j.bindings.pki_h.PEM_read_bio;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.pem.Block;
import org.libcrypto4j.internal.pem.Bytes;
import org.libcrypto4j.internal.pem.PemHeaders;
import org.libcrypto4j.internal.pem.PlainCertificate;

/** Finds PEM blocks as OpenSSL's own reader, {@code PEM_read_bio}, does. */
final class StrictPem {
    private StrictPem() {}

    /** The first blocks, at most {@code count}. */
    static List<PemBlock> scan(byte[] text, String source, int count) throws OpenSslException {
        List<PemBlock> blocks = new ArrayList<>();
        return Call.get(call -> {
            MemorySegment bio = call.own(
                    call.check(BIO_new_mem_buf(call.secret(text), text.length), "create a memory BIO"),
                    bio_h::BIO_free);
            MemorySegment label = call.pointerCell();
            MemorySegment headers = call.pointerCell();
            MemorySegment content = call.pointerCell();
            MemorySegment length = call.allocate(JAVA_LONG);
            for (int offset = 0, line = 1; blocks.size() < count; ) {
                int begin = Math.max(offset, Bytes.indexOf(text, offset, text.length, "-----BEGIN "));
                int beginLine = line + Bytes.countLineEnds(text, offset, begin);
                PlainCertificate plain = PlainCertificate.at(text, begin, beginLine);
                if (plain != null) {
                    blocks.add(new PemBlock(plain.block()));
                    line += Bytes.countLineEnds(text, offset, plain.end());
                    offset = plain.end();
                    continue;
                }
                call.require(BIO_seek(bio, offset) < 0 ? 0 : 1, "seek in a memory BIO");
                if (PEM_read_bio(bio, label, headers, content, length) != 1) {
                    List<OpenSslError> errors = call.drainErrors();
                    if (Errors.has(errors, ERR_LIB_PEM(), PEM_R_NO_START_LINE())) {
                        return blocks;
                    }
                    blocks.forEach(PemBlock::wipe);
                    throw new PkiFormatException(
                            source, beginLine, "OpenSSL refuses this block: " + ErrorQueue.reasons(errors), errors);
                }
                byte[] lines = take(headers).getBytes(UTF_8);
                blocks.add(new PemBlock(new Block(
                        take(label),
                        PemHeaders.parse(lines, 0, lines.length).headers(),
                        Asn1.takeSecret(content.get(ADDRESS, 0), length.get(JAVA_LONG, 0)),
                        beginLine)));
                int next = text.length - (int) BIO_ctrl_pending(bio);
                line += Bytes.countLineEnds(text, offset, next);
                offset = next;
            }
            return blocks;
        });
    }

    private static String take(MemorySegment cell) {
        String text = CStrings.read(cell.get(ADDRESS, 0));
        Asn1.free(cell.get(ADDRESS, 0));
        return text;
    }
}
