package org.libcrypto4j;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final List<String> LAYERS = List.of(
            "org.libcrypto4j",
            "org.libcrypto4j.bio",
            "org.libcrypto4j.ui",
            "org.libcrypto4j.enc",
            "org.libcrypto4j.pki",
            "org.libcrypto4j.x509",
            "org.libcrypto4j.cms",
            "org.libcrypto4j.tls",
            "org.libcrypto4j.cmp",
            "org.libcrypto4j.jca");

    private static final JavaClasses API = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("/bindings/") && !location.contains("Test"))
            .importPackages("org.libcrypto4j");

    @Test
    void eachPackageUsesOnlyThoseBeforeIt() {
        for (int i = 0; i < LAYERS.size() - 1; i++) {
            noClasses()
                    .that()
                    .resideInAPackage(LAYERS.get(i))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(LAYERS.subList(i + 1, LAYERS.size()).toArray(String[]::new))
                    .check(API);
        }
    }

    @Test
    void whatTlsSharesKnowsNothingOfChains() {
        noClasses()
                .that()
                .resideInAPackage("org.libcrypto4j.internal.ssl")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("..bio..", "org.libcrypto4j.tls")
                .check(API);
    }

    @Test
    void onlyTlsLinksLibssl() {
        noClasses()
                .that()
                .resideOutsideOfPackages(
                        "org.libcrypto4j.tls", "org.libcrypto4j.internal.ssl", "org.libcrypto4j.internal.jsse")
                .should()
                .dependOnClassesThat()
                .haveSimpleName("ssl_h")
                .check(API);
    }
}
