package org.libcrypto4j.safety;

import java.nio.file.Path;
import java.util.List;
import org.libcrypto4j.cmp.CmpScenarios;
import org.libcrypto4j.jsse.JsseScenarios;

/** The scenarios of each part of the API. */
enum Area {
    BIO,
    MORE_KINDS,
    SOCKETS,
    PROVIDERS,
    UI,
    ENC,
    PKI,
    X509,
    CMS,
    TLS,
    JSSE,
    CMP,
    JCA,
    JCA_KEYS;

    List<Scenario> scenarios(Path directory) throws Exception {
        return switch (this) {
            case BIO -> BioScenarios.all(directory);
            case MORE_KINDS -> KindScenarios.inMemory();
            case SOCKETS -> KindScenarios.onSockets();
            case PROVIDERS -> BioScenarios.ofProviders();
            case UI -> UiScenarios.all();
            case ENC -> EncScenarios.all();
            case PKI -> PkiScenarios.all(directory);
            case X509 -> X509Scenarios.all(directory);
            case CMS -> CmsScenarios.all();
            case TLS -> TlsScenarios.all();
            case JSSE -> JsseScenarios.all();
            case CMP -> CmpScenarios.all();
            case JCA -> JcaScenarios.symmetric();
            case JCA_KEYS -> JcaScenarios.withKeyPairs();
        };
    }
}
