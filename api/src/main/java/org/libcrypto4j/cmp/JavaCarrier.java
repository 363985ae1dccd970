package org.libcrypto4j.cmp;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.cmp.CmpException.Reason;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;

/** Messages as bytes, through a {@link CmpTransport}. */
record JavaCarrier(CmpTransport transport, LibraryContext library) implements Carrier {
    @Override
    public Response exchange(Call call, MemorySegment request) throws IOException, InterruptedException {
        byte[] response;
        try {
            response = transport.exchange(Asn1.encode(request, cmp_h::i2d_OSSL_CMP_MSG));
        } catch (CmpHttpException e) {
            MemorySegment explanation = Message.parse(call, library, e.body);
            if (explanation.address() == 0) {
                throw e;
            }
            return new Response(explanation, e.statusCode());
        }
        MemorySegment message =
                Message.parse(call, library, Objects.requireNonNull(response, "The transport gave null"));
        if (message.address() == 0) {
            throw new CmpException(
                    Reason.INVALID_RESPONSE,
                    response.length == 0
                            ? "The response is empty"
                            : "The response of " + response.length + " bytes is not one CMP message",
                    call.drainErrors());
        }
        return new Response(message, CmpHttpException.OK);
    }
}
