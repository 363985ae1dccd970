package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.testing.Samples.text;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.bindings.bio_h;

class ChainTest {
    private final ByteArrayOutputStream written = new ByteArrayOutputStream();

    @Test
    void membersAreFoundAndShown() throws IOException {
        DigestBio digest = DigestBio.of("SHA256");
        MemoryBio memory = MemoryBio.create();
        try (Bio chain = Bio.chain(Base64Bio.create(), digest, memory)) {
            assertThat(chain).hasToString("base64 encoding -> message digest -> memory buffer");
            assertThat(chain.next()).containsSame(digest);
            assertThat(chain.find(MemoryBio.class)).containsSame(memory);
            assertThat(digest.find(Base64Bio.class)).isEmpty();
            assertThat(memory.type()).isEqualTo(bio_h.BIO_TYPE_MEM());
        }
        assertThat(memory).hasToString("a closed MemoryBio");
    }

    @Test
    void closingAnyMemberFinishesTheChainFromItsHead() throws IOException {
        Bio sink = JavaBio.of(written);
        Bio chain = Base64Bio.create().push(sink);
        chain.puts("a");
        sink.close();
        chain.close();

        assertThat(text(written.toByteArray())).isEqualTo("YQ==\n");
        assertThat(chain.isOpen()).isFalse();
        assertThatIllegalStateException().isThrownBy(() -> chain.puts("b")).withMessage("This Base64Bio is closed");
    }

    @Test
    void popJoinsTheRestAndHandsTheMemberBack() throws IOException {
        Bio middle = Base64Bio.create();
        MemoryBio memory = MemoryBio.create();
        try (Bio chain = Bio.chain(DigestBio.of("SHA1"), middle, memory)) {
            chain.puts("a");
            chain.flush();
            assertThat(middle.pop()).containsSame(memory);
            middle.close();
            chain.puts("end");
            assertThat(text(memory.toByteArray())).isEqualTo("YQ==\nend");
        }
    }

    @Test
    void aFilterPoppedWithOutputInItFailsToClose() throws IOException {
        for (Bio filter : List.of(BufferBio.create(), Base64Bio.create(), Base64Bio.raw())) {
            try (Bio rest = BufferBio.create().push(MemoryBio.create())) {
                rest.puts("a");
                filter.push(rest).puts("b");
                filter.pop();
                assertThatThrownBy(filter::close).hasMessageContaining("flush a filter before you pop it");
                assertThat(filter.isOpen()).isFalse();
            }
        }
    }

    @Test
    void badLinksAreRefused() throws IOException {
        Bio second = BufferBio.create();
        try (Bio first = BufferBio.create().push(second);
                Bio other = BufferBio.create();
                Bio sink = NullBio.create()) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> first.push(first))
                    .withMessageContaining("cycle");
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> second.push(first))
                    .withMessageContaining("cycle");
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> other.push(second))
                    .withMessageContaining("pop it");
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> sink.push(other))
                    .withMessageContaining("sink");
            assertThatIllegalStateException()
                    .isThrownBy(() -> first.read(new byte[1]))
                    .withMessageContaining("no source or sink");
        }
    }

    @Test
    void aChainHasALengthLimit() throws IOException {
        try (Bio chain = BufferBio.create();
                Bio extra = NullBio.create()) {
            for (int i = 1; i < 128; i++) {
                chain.push(BufferBio.create());
            }
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> chain.push(extra))
                    .withMessageContaining("128");
        }
    }

    @Test
    void anArenaClosesAChainAndALentSegmentDies() throws IOException {
        Bio chain = Base64Bio.create().push(JavaBio.of(written));
        MemorySegment lent = chain.segment();
        try (Arena arena = Arena.ofConfined()) {
            chain.closeWith(arena);
            bio_h.BIO_puts(lent, arena.allocateFrom("a"));
        }
        assertThat(text(written.toByteArray())).isEqualTo("YQ==\n");
        assertThatIllegalStateException().isThrownBy(() -> bio_h.BIO_number_written(lent));
    }

    @Test
    void aNativeChainIsBorrowedAndThenAdopted() throws IOException {
        MemorySegment head = bio_h.BIO_push(bio_h.BIO_new(bio_h.BIO_f_buffer()), bio_h.BIO_new(bio_h.BIO_s_mem()));
        try (Bio filter = Base64Bio.create().push(Bio.borrow(head))) {
            filter.puts("a");
        }
        try (Bio owner = Bio.adopt(head)) {
            assertThat(owner).hasToString("buffer -> memory buffer");
            assertThat(text(owner.inputStream().readNBytes(5))).isEqualTo("YQ==\n");
        }
        assertThatIllegalArgumentException().isThrownBy(() -> Bio.adopt(MemorySegment.NULL));
    }

    @Test
    void aDuplicateGoesOnFromTheSameState() throws IOException {
        byte[] key = new byte[16];
        try (Bio chain =
                Bio.chain(DigestBio.of("SHA256"), CipherBio.encrypt("AES-128-CBC", key, key), MemoryBio.create())) {
            chain.puts("shared");
            try (Bio copy = chain.duplicate()) {
                List<byte[]> results = new ArrayList<>();
                for (Bio each : List.of(chain, copy)) {
                    each.puts(" end");
                    each.flush();
                    results.add(each.find(DigestBio.class).orElseThrow().digest());
                    results.add(each.find(MemoryBio.class).orElseThrow().toByteArray());
                }
                assertThat(results.get(2)).isEqualTo(results.get(0));
                assertThat(results.get(3)).hasSize(16).isEqualTo(results.get(1));
            }
        }
        try (Bio chain = BufferBio.create().push(JavaBio.of(written))) {
            assertThatThrownBy(chain::duplicate).isInstanceOf(UnsupportedOperationException.class);
        }
    }

    @Test
    void aListenerSeesEachOperationAndTheCountersAddUp() throws IOException {
        List<String> seen = new ArrayList<>();
        try (Bio memory = MemoryBio.create()) {
            memory.setListener(event -> seen.add("%s %b %s %d"
                    .formatted(
                            event.operation(),
                            event.finished(),
                            text(event.data().toArray(ValueLayout.JAVA_BYTE)),
                            event.result())));
            memory.write(utf8("abc"));
            memory.read(new byte[2]);
            memory.pending();
            assertThat(memory.bytesWritten()).isEqualTo(3);
            assertThat(memory.bytesRead()).isEqualTo(2);
        }
        assertThat(seen)
                .startsWith(
                        "WRITE false abc 0",
                        "WRITE true abc 3",
                        "READ false  0",
                        "READ true ab 2",
                        "CTRL false  0",
                        "CTRL true  1")
                .endsWith("FREE false  0");
    }

    @Test
    void aListenerCanRefuseAnOperationAndBeRemoved() throws IOException {
        IOException refusal = new IOException("no");
        try (MemoryBio memory = MemoryBio.create()) {
            memory.setListener(_ -> {
                throw refusal;
            });
            assertThatThrownBy(() -> memory.puts("a")).isSameAs(refusal);
            memory.setListener(null);
            memory.puts("b");
            assertThat(text(memory.toByteArray())).isEqualTo("b");
        }
    }

    @Test
    void aFailingListenerCannotLoseTheRestOfAPoppedChain() throws IOException {
        try (Bio filter = BufferBio.create();
                Bio rest = NullBio.create()) {
            filter.setListener(_ -> {
                throw new IOException();
            });
            assertThat(filter.push(rest).pop()).containsSame(rest);
            filter.setListener(null);
        }
    }

    @Test
    void aPopThatFailsLeavesTheChainAsItWas() throws IOException {
        IOException thrown = new IOException();
        Bio filter = JavaBio.of(new BioFilter() {
            @Override
            public long writePending() throws IOException {
                throw thrown;
            }
        });
        try (Bio chain = filter.push(NullBio.create())) {
            chain.puts("a");
            assertThatThrownBy(filter::pop).isSameAs(thrown);
            assertThat(filter.next()).isPresent();
        }
    }
}
