/*
 * Stands where libcrypto would, and prints each call that a BIO or UI macro can expand to. The ABI test runs the C
 * macros and the Java ones against it and compares what is printed.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* The test passes small numbers as pointers. Any other pointer is a string literal from the macro itself. */
static void print_pointer(const void *pointer) {
    if ((uintptr_t)pointer < 0x1000)
        dprintf(1, " %p", pointer);
    else
        dprintf(1, " \"%s\"", (const char *)pointer);
}

static void print_number(long number) { dprintf(1, " %ld", number); }

static long called(const char *name) {
    dprintf(1, " %s", name);
    return strtol(getenv("TRACE_RESULT"), NULL, 10);
}

#define PRINT(x) _Generic((x), void *: print_pointer, default: print_number)(x);
#define TRACE(name, parameters, prints) \
    long name parameters { long result = called(#name); prints return result; }
#define TRACE0(name) TRACE(name, (void), )
#define TRACE1(name, A) TRACE(name, (A a), PRINT(a))
#define TRACE2(name, A, B) TRACE(name, (A a, B b), PRINT(a) PRINT(b))
#define TRACE3(name, A, B, C) TRACE(name, (A a, B b, C c), PRINT(a) PRINT(b) PRINT(c))
#define TRACE4(name, A, B, C, D) TRACE(name, (A a, B b, C c, D d), PRINT(a) PRINT(b) PRINT(c) PRINT(d))

typedef void *pointer;

TRACE4(BIO_ctrl, pointer, int, long, pointer)
TRACE4(BIO_int_ctrl, pointer, int, long, int)
TRACE3(BIO_ptr_ctrl, pointer, int, long)
TRACE3(BIO_callback_ctrl, pointer, int, pointer)
TRACE2(BIO_set_flags, pointer, int)
TRACE2(BIO_test_flags, pointer, int)
TRACE2(BIO_clear_flags, pointer, int)

TRACE3(BIO_set_ex_data, pointer, int, pointer)
TRACE2(BIO_get_ex_data, pointer, int)
TRACE3(UI_set_ex_data, pointer, int, pointer)
TRACE2(UI_get_ex_data, pointer, int)
TRACE(CRYPTO_get_ex_new_index, (int a, long b, pointer c, pointer d, pointer e, pointer f),
      PRINT(a) PRINT(b) PRINT(c) PRINT(d) PRINT(e) PRINT(f))

TRACE0(OPENSSL_sk_new_null)
TRACE1(OPENSSL_sk_new, pointer)
TRACE1(OPENSSL_sk_num, pointer)
TRACE1(OPENSSL_sk_free, pointer)
TRACE1(OPENSSL_sk_zero, pointer)
TRACE1(OPENSSL_sk_pop, pointer)
TRACE1(OPENSSL_sk_shift, pointer)
TRACE1(OPENSSL_sk_sort, pointer)
TRACE1(OPENSSL_sk_is_sorted, pointer)
TRACE1(OPENSSL_sk_dup, pointer)
TRACE2(OPENSSL_sk_value, pointer, int)
TRACE2(OPENSSL_sk_new_reserve, pointer, int)
TRACE2(OPENSSL_sk_reserve, pointer, int)
TRACE2(OPENSSL_sk_delete, pointer, int)
TRACE2(OPENSSL_sk_delete_ptr, pointer, pointer)
TRACE2(OPENSSL_sk_push, pointer, pointer)
TRACE2(OPENSSL_sk_unshift, pointer, pointer)
TRACE2(OPENSSL_sk_pop_free, pointer, pointer)
TRACE2(OPENSSL_sk_find, pointer, pointer)
TRACE2(OPENSSL_sk_find_ex, pointer, pointer)
TRACE2(OPENSSL_sk_set_cmp_func, pointer, pointer)
TRACE3(OPENSSL_sk_insert, pointer, pointer, int)
TRACE3(OPENSSL_sk_set, pointer, int, pointer)
TRACE3(OPENSSL_sk_find_all, pointer, pointer, pointer)
TRACE3(OPENSSL_sk_deep_copy, pointer, pointer, pointer)
