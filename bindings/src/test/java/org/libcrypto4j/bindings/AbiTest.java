package org.libcrypto4j.bindings;

import static java.lang.foreign.MemoryLayout.PathElement.groupElement;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.GroupLayout;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.UnionLayout;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.libcrypto4j.testing.Bindings;
import org.libcrypto4j.testing.Command;

/** The generated constants and struct layouts are what a C compiler makes of the headers, in every version that has them. */
@Tag("compiler")
class AbiTest {
    private final List<String> statements = new ArrayList<>();
    private final Map<String, String> ours = new TreeMap<>();

    @TempDir
    Path directory;

    @ParameterizedTest
    @MethodSource("org.libcrypto4j.bindings.Headers#available")
    void constantsEqualTheHeaders(Headers headers) throws Exception {
        Set<String> declared = headers.identifiers();
        for (Method constant : Bindings.constants()) {
            String name = constant.getName();
            if (declared.contains(name)) {
                expectConstant(name, constant.invoke(null));
            }
        }

        assertThat(ours).hasSizeGreaterThan(400).containsKeys("BIO_CTRL_FLUSH", "UIT_PROMPT", "ERR_LIB_BIO");
        assertThatCAgrees(headers);
    }

    @ParameterizedTest
    @MethodSource("org.libcrypto4j.bindings.Headers#available")
    void structLayoutsEqualTheHeaders(Headers headers) throws Exception {
        Set<String> declared = headers.identifiers();
        for (Class<?> type : Bindings.generatedClasses()) {
            String name = type.getSimpleName();
            if (declared.contains(name) && isStruct(type)) {
                GroupLayout layout = (GroupLayout) type.getMethod("layout").invoke(null);
                boolean typedef = type.getSuperclass() != Object.class;
                String cType = typedef ? name : (layout instanceof UnionLayout ? "union " : "struct ") + name;
                expect(
                        name,
                        layout.byteSize() + "/" + layout.byteAlignment(),
                        "STRUCT(\"%s\", %s)".formatted(name, cType));
                expectFields(cType, "", 0, layout);
            }
        }

        assertThat(ours).containsKeys("buf_mem_st", "struct ossl_param_st.return_size", "union BIO_sock_info_u.addr");
        assertThatCAgrees(headers);
    }

    private static boolean isStruct(Class<?> type) {
        return Arrays.stream(type.getMethods())
                .anyMatch(method -> method.getName().equals("sizeof"));
    }

    private void expectConstant(String name, Object value) {
        String number = "NUMBER(\"%1$s\", %1$s)".formatted(name);
        switch (value) {
            case Integer narrow -> expect(name, narrow + "/4", number);
            case Long wide -> expect(name, wide + "/8", number);
            case MemorySegment text -> expect(name, text.getString(0), "print_string(\"%1$s\", %1$s)".formatted(name));
            default -> throw new AssertionError("No check for " + name + ", a " + value.getClass());
        }
    }

    private void expectFields(String cType, String prefix, long start, GroupLayout group) {
        for (MemoryLayout member : group.memberLayouts()) {
            member.name().ifPresent(name -> {
                long offset = start + group.byteOffset(groupElement(name));
                String label = cType + "." + prefix + name;
                expect(
                        label,
                        offset + "/" + member.byteSize(),
                        "FIELD(\"%s\", %s, %s)".formatted(label, cType, prefix + name));
                if (member instanceof GroupLayout nested) {
                    expectFields(cType, prefix + name + ".", offset, nested);
                }
            });
        }
    }

    private void expect(String name, String value, String statement) {
        assertThat(ours.put(name, value)).as("%s in another class", name).isIn(null, value);
        statements.add(statement);
    }

    private void assertThatCAgrees(Headers headers) throws IOException {
        String output =
                Command.of(headers.compile(directory, statements)).succeed().text();
        Headers.assertSame(ours, Headers.facts(output));
    }
}
