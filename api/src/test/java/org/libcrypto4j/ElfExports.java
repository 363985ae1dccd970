package org.libcrypto4j;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Reads what a loaded library exports from its ELF dynamic symbol table, as {@code nm -D} would. */
final class ElfExports {
    private static final int SHT_DYNSYM = 11;
    private static final int STT_FUNC = 2;

    private ElfExports() {}

    /** The functions of the 64-bit library that {@code symbol} is in. */
    static Set<String> ofLibraryWith(MemorySegment symbol) throws IOException {
        byte[] bytes = Files.readAllBytes(fileMappedAt(symbol.address()));
        ByteBuffer elf = ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
        assertThat(bytes).startsWith(0x7f, 'E', 'L', 'F', 2);
        int sections = (int) elf.getLong(0x28);
        int sectionSize = elf.getShort(0x3a);
        int symbols = IntStream.range(0, elf.getShort(0x3c))
                .map(index -> sections + index * sectionSize)
                .filter(section -> elf.getInt(section + 4) == SHT_DYNSYM)
                .findFirst()
                .orElseThrow();
        long names = elf.getLong(sections + elf.getInt(symbols + 0x28) * sectionSize + 0x18);
        int start = (int) elf.getLong(symbols + 0x18);
        int end = start + (int) elf.getLong(symbols + 0x20);
        int symbolSize = (int) elf.getLong(symbols + 0x38);

        Set<String> functions = new TreeSet<>();
        for (int entry = start; entry < end; entry += symbolSize) {
            boolean defined = elf.getShort(entry + 6) != 0;
            if (defined && (elf.get(entry + 4) & 0xf) == STT_FUNC) {
                functions.add(MemorySegment.ofArray(bytes).getString(names + elf.getInt(entry)));
            }
        }
        return functions;
    }

    private static Path fileMappedAt(long address) throws IOException {
        for (String line : Files.readAllLines(Path.of("/proc/self/maps"))) {
            String[] range = line.split("[- ]", 3);
            if (Long.parseUnsignedLong(range[0], 16) <= address && address < Long.parseUnsignedLong(range[1], 16)) {
                return Path.of(line.substring(line.indexOf('/')));
            }
        }
        throw new AssertionError("Nothing is mapped at " + Long.toHexString(address));
    }
}
