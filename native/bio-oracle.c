/*
 * Runs a script of BIO operations from standard input, and prints one line for each: C's result, the retry flags, 1
 * if the error queue holds something, and the bytes in hex. The tests run the same script through the Java API.
 *
 * A line is "OPERATION NUMBER HEX", where HEX may be left out.
 *
 *   paced, memory, readonly, null   start a new chain with this end, holding the bytes as its input
 *   pace                            the most that the paced end moves in each call, in turn; 0 is would-block
 *   a name in push_filter           put that filter on top
 *   write, puts, read N, gets N, flush, reset, pending, wpending, eof, pop INDEX
 *   output                          what the end has been given
 *   digests                         the sum of each digest filter, from the top
 *
 *   cc bio-oracle.c -lcrypto
 */
#include <openssl/bio.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CAPACITY = 1 << 22 };

struct bytes {
    int length;
    unsigned char data[CAPACITY];
};

static struct bytes argument, answer, input, output, pace;
static int input_position, turn;
static BIO *head, *end;

static void die(const char *problem, const char *operation) {
    fprintf(stderr, "bio-oracle: %s %s\n", problem, operation);
    exit(2);
}

static void append(struct bytes *to, const void *data, long length) {
    if (length >= CAPACITY - to->length)
        die("too much", "data");
    if (length > 0)
        memcpy(to->data + to->length, data, length);
    to->length += length;
}

static void assign(struct bytes *to, const struct bytes *from) {
    to->length = 0;
    append(to, from->data, from->length);
}

/* How much of a transfer the paced end allows now. */
static int allowance(int wanted) {
    int limit = pace.length == 0 ? wanted : pace.data[turn++ % pace.length];
    return limit < wanted ? limit : wanted;
}

static int paced_write(BIO *bio, const char *data, int length) {
    BIO_clear_retry_flags(bio);
    if (length <= 0)
        return 0;
    int count = allowance(length);
    if (count == 0) {
        BIO_set_retry_write(bio);
        return -1;
    }
    append(&output, data, count);
    return count;
}

static int paced_read(BIO *bio, char *data, int length) {
    int left = input.length - input_position;
    BIO_clear_retry_flags(bio);
    if (length <= 0 || left == 0)
        return 0;
    int count = allowance(length < left ? length : left);
    if (count == 0) {
        BIO_set_retry_read(bio);
        return -1;
    }
    memcpy(data, input.data + input_position, count);
    input_position += count;
    return count;
}

static long paced_ctrl(BIO *bio, int command, long number, void *pointer) {
    (void)bio, (void)number, (void)pointer;
    if (command == BIO_CTRL_RESET)
        input_position = output.length = 0;
    if (command == BIO_CTRL_EOF)
        return input_position == input.length;
    return command == BIO_CTRL_RESET || command == BIO_CTRL_FLUSH;
}

static BIO *new_paced(void) {
    static BIO_METHOD *method;
    if (method == NULL) {
        method = BIO_meth_new(BIO_get_new_index() | BIO_TYPE_SOURCE_SINK, "paced");
        BIO_meth_set_write(method, paced_write);
        BIO_meth_set_read(method, paced_read);
        BIO_meth_set_ctrl(method, paced_ctrl);
    }
    BIO *bio = BIO_new(method);
    BIO_set_init(bio, 1);
    return bio;
}

#define IS(name) (strcmp(operation, name) == 0)

static int start_chain(const char *operation) {
    if (IS("paced")) {
        assign(&input, &argument);
        end = new_paced();
    } else if (IS("memory")) {
        end = BIO_new(BIO_s_mem());
        BIO_write(end, argument.data, argument.length);
    } else if (IS("readonly")) {
        assign(&input, &argument);
        end = BIO_new_mem_buf(input.data, input.length);
    } else if (IS("null")) {
        end = BIO_new(BIO_s_null());
    } else {
        return 0;
    }
    BIO_free_all(head);
    head = end;
    input_position = output.length = pace.length = 0;
    return 1;
}

static int push_filter(const char *operation, int number) {
    static const unsigned char zeros[16];
    BIO *filter;
    if (IS("base64") || IS("base64-line")) {
        filter = BIO_new(BIO_f_base64());
        BIO_set_flags(filter, IS("base64") ? 0 : BIO_FLAGS_BASE64_NO_NL);
    } else if (IS("cbc") || IS("ctr")) { /* The number is 1 to encrypt. */
        filter = BIO_new(BIO_f_cipher());
        BIO_set_cipher(filter, IS("cbc") ? EVP_aes_128_cbc() : EVP_aes_128_ctr(), zeros, zeros, number);
    } else if (IS("digest")) {
        filter = BIO_new(BIO_f_md());
        BIO_set_md(filter, EVP_sha256());
    } else if (IS("buffer")) {
        filter = BIO_new(BIO_f_buffer());
        BIO_set_buffer_size(filter, number);
    } else if (IS("prefix")) {
        filter = BIO_new(BIO_f_prefix());
        BIO_set_prefix(filter, argument.data);
        BIO_set_indent(filter, number);
    } else if (IS("linebuffer")) {
        filter = BIO_new(BIO_f_linebuffer());
    } else if (IS("readbuffer")) {
        filter = BIO_new(BIO_f_readbuffer());
    } else if (IS("nullfilter")) {
        filter = BIO_new(BIO_f_null());
    } else {
        return 0;
    }
    head = BIO_push(filter, head);
    return 1;
}

/* Pops the filter at that index. 0 if the chain has no such filter. */
static int pop(int index) {
    BIO *member = head;
    while (index-- > 0 && member != end)
        member = BIO_next(member);
    if (member == end)
        return 0;
    BIO *below = BIO_pop(member);
    if (member == head)
        head = below;
    BIO_free(member);
    return 1;
}

static int collect_output(void) {
    char *data;
    if (BIO_method_type(end) == BIO_TYPE_MEM) {
        long length = BIO_get_mem_data(end, &data);
        append(&answer, data, length);
    } else {
        assign(&answer, &output);
    }
    return answer.length;
}

static int collect_digests(void) {
    for (BIO *member = head; member != NULL; member = BIO_next(member))
        if (BIO_method_type(member) == BIO_TYPE_MD)
            answer.length += BIO_gets(member, (char *)answer.data + answer.length, EVP_MAX_MD_SIZE);
    return answer.length;
}

static void clear_retry_flags_from(BIO *member) {
    for (; member != NULL; member = BIO_next(member))
        BIO_clear_retry_flags(member);
}

/* A filter that has ended would otherwise copy an old retry flag from beneath it for ever. */
static int transferred(int result) {
    if (result <= 0)
        clear_retry_flags_from(BIO_next(head));
    return result;
}

static int received(int result) {
    answer.length = result > 0 ? result : 0;
    return transferred(result);
}

/* Before 3.2 a filter does not pass up the retry flags of a flush, so they are looked for further down. */
static int flush(void) {
    clear_retry_flags_from(head);
    int result = BIO_flush(head);
    if (result <= 0)
        BIO_set_flags(head, BIO_get_retry_flags(end));
    return result;
}

static long perform(const char *operation, int number) {
    if (start_chain(operation) || push_filter(operation, number)) return 1;
    if (IS("pace")) return assign(&pace, &argument), turn = 0, 1;
    if (IS("write")) return transferred(BIO_write(head, argument.data, argument.length));
    if (IS("puts")) return transferred(BIO_puts(head, (char *)argument.data));
    if (IS("read")) return received(BIO_read(head, answer.data, number));
    if (IS("gets")) return received(BIO_gets(head, (char *)answer.data, number + 1));
    if (IS("flush")) return flush();
    if (IS("reset")) return BIO_reset(head);
    if (IS("pending")) return BIO_pending(head);
    if (IS("wpending")) return BIO_wpending(head);
    if (IS("eof")) return BIO_eof(head);
    if (IS("pop")) return pop(number);
    if (IS("output")) return collect_output();
    if (IS("digests")) return collect_digests();
    die("unknown operation", operation);
    return 0;
}

static void parse_hex(const char *hex) {
    argument.length = 0;
    for (; OPENSSL_hexchar2int(hex[0]) >= 0 && OPENSSL_hexchar2int(hex[1]) >= 0; hex += 2) {
        unsigned char byte = OPENSSL_hexchar2int(hex[0]) << 4 | OPENSSL_hexchar2int(hex[1]);
        append(&argument, &byte, 1);
    }
    argument.data[argument.length] = '\0';
}

int main(void) {
    char *line = NULL, operation[16];
    size_t size = 0;
    int number, hex_start;
    while (getline(&line, &size, stdin) > 0) {
        if (sscanf(line, "%15s %d %n", operation, &number, &hex_start) != 2 || number < 0 || number >= CAPACITY)
            die("cannot parse", line);
        parse_hex(line + hex_start);
        answer.length = 0;
        alarm(60); /* Some of OpenSSL's filters can loop for ever. */
        long result = perform(operation, number);
        alarm(0);
        if (head == NULL)
            die("no end before", operation);
        const char *retry = !BIO_should_retry(head) ? "NONE" : BIO_should_read(head) ? "READ" : "WRITE";
        printf("%ld %s %d ", result, retry, ERR_peek_error() != 0);
        for (int i = 0; i < answer.length; i++)
            printf("%02x", answer.data[i]);
        putchar('\n');
        fflush(stdout);
        ERR_clear_error();
    }
    BIO_free_all(head);
    free(line);
    return 0;
}
