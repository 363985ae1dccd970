package org.libcrypto4j.cmp;

import java.util.List;
import org.libcrypto4j.bindings.cmp_h;

/** A general message ({@code genm}), which asks the server for information. */
public final class GeneralRequest extends CmpRequest<GeneralRequest> {
    private GeneralRequest(List<Setting> settings) {
        super(settings);
    }

    /**
     * Creates a request, by {@code OSSL_CMP_CTX_push0_genm_ITAV}.
     *
     * @param items what to ask; with none, the server chooses what to tell
     * @return the request
     */
    public static GeneralRequest of(InfoTypeAndValue... items) {
        return new GeneralRequest(List.of(items).stream()
                .<Setting>map(item -> context -> context.push(cmp_h::OSSL_CMP_CTX_push0_genm_ITAV, item))
                .toList());
    }

    @Override
    GeneralRequest copy(List<Setting> changed) {
        return new GeneralRequest(changed);
    }
}
