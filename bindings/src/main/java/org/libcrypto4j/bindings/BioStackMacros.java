package org.libcrypto4j.bindings;

import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_deep_copy;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_delete;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_delete_ptr;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_dup;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_find;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_find_all;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_find_ex;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_insert;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_is_sorted;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_new;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_new_reserve;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_pop;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_reserve;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_set;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_set_cmp_func;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_shift;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_sort;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_unshift;
import static org.libcrypto4j.bindings.bio_h.OPENSSL_sk_zero;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_free;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_new_null;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_num;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_pop_free;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_push;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_value;

import java.lang.foreign.MemorySegment;

/** The {@code sk_BIO_*} macros of {@code bio.h}, for a {@code STACK_OF(BIO)}. */
public final class BioStackMacros {
    private BioStackMacros() {}

    public static int sk_BIO_num(MemorySegment stack) {
        return OPENSSL_sk_num(stack);
    }

    public static MemorySegment sk_BIO_value(MemorySegment stack, int index) {
        return OPENSSL_sk_value(stack, index);
    }

    public static MemorySegment sk_BIO_new(MemorySegment compare) {
        return OPENSSL_sk_new(compare);
    }

    public static MemorySegment sk_BIO_new_null() {
        return OPENSSL_sk_new_null();
    }

    public static MemorySegment sk_BIO_new_reserve(MemorySegment compare, int capacity) {
        return OPENSSL_sk_new_reserve(compare, capacity);
    }

    public static int sk_BIO_reserve(MemorySegment stack, int capacity) {
        return OPENSSL_sk_reserve(stack, capacity);
    }

    public static void sk_BIO_free(MemorySegment stack) {
        OPENSSL_sk_free(stack);
    }

    public static void sk_BIO_zero(MemorySegment stack) {
        OPENSSL_sk_zero(stack);
    }

    public static MemorySegment sk_BIO_delete(MemorySegment stack, int index) {
        return OPENSSL_sk_delete(stack, index);
    }

    public static MemorySegment sk_BIO_delete_ptr(MemorySegment stack, MemorySegment element) {
        return OPENSSL_sk_delete_ptr(stack, element);
    }

    public static int sk_BIO_push(MemorySegment stack, MemorySegment element) {
        return OPENSSL_sk_push(stack, element);
    }

    public static int sk_BIO_unshift(MemorySegment stack, MemorySegment element) {
        return OPENSSL_sk_unshift(stack, element);
    }

    public static MemorySegment sk_BIO_pop(MemorySegment stack) {
        return OPENSSL_sk_pop(stack);
    }

    public static MemorySegment sk_BIO_shift(MemorySegment stack) {
        return OPENSSL_sk_shift(stack);
    }

    public static void sk_BIO_pop_free(MemorySegment stack, MemorySegment free) {
        OPENSSL_sk_pop_free(stack, free);
    }

    public static int sk_BIO_insert(MemorySegment stack, MemorySegment element, int index) {
        return OPENSSL_sk_insert(stack, element, index);
    }

    public static MemorySegment sk_BIO_set(MemorySegment stack, int index, MemorySegment element) {
        return OPENSSL_sk_set(stack, index, element);
    }

    public static int sk_BIO_find(MemorySegment stack, MemorySegment element) {
        return OPENSSL_sk_find(stack, element);
    }

    public static int sk_BIO_find_ex(MemorySegment stack, MemorySegment element) {
        return OPENSSL_sk_find_ex(stack, element);
    }

    public static int sk_BIO_find_all(MemorySegment stack, MemorySegment element, MemorySegment countOut) {
        return OPENSSL_sk_find_all(stack, element, countOut);
    }

    public static void sk_BIO_sort(MemorySegment stack) {
        OPENSSL_sk_sort(stack);
    }

    public static int sk_BIO_is_sorted(MemorySegment stack) {
        return OPENSSL_sk_is_sorted(stack);
    }

    public static MemorySegment sk_BIO_dup(MemorySegment stack) {
        return OPENSSL_sk_dup(stack);
    }

    public static MemorySegment sk_BIO_deep_copy(MemorySegment stack, MemorySegment copy, MemorySegment free) {
        return OPENSSL_sk_deep_copy(stack, copy, free);
    }

    public static MemorySegment sk_BIO_set_cmp_func(MemorySegment stack, MemorySegment compare) {
        return OPENSSL_sk_set_cmp_func(stack, compare);
    }
}
