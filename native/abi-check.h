/* Prints facts about the OpenSSL headers. The ABI test writes a main that applies these to all that we bind. */
#include <stddef.h>
#include <stdio.h>

static inline void print_number(const char *name, size_t size, long value) {
    dprintf(1, "%s=%ld/%zu\n", name, size < sizeof(long) ? (int)value : value, size);
}

static inline void print_string(const char *name, const char *value) { dprintf(1, "%s=%s\n", name, value); }

/* Java has no unsigned types, so a value is shown as the signed one of its width, with that width. */
#define NUMBER(name, value) print_number(name, sizeof(value), (long)(value))
#define STRUCT(name, type) dprintf(1, "%s=%zu/%zu\n", name, sizeof(type), _Alignof(type))
#define FIELD(name, type, field) dprintf(1, "%s=%zu/%zu\n", name, offsetof(type, field), sizeof(((type *)0)->field))

#define MACRO(name, call) (dprintf(1, "%s=", name), NUMBER(" result", call))
#define VOID_MACRO(name, call) do { dprintf(1, "%s=", name); call; dprintf(1, "\n"); } while (0)
