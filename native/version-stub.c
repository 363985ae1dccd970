/* Only what the loader asks of a libcrypto, for tests. Compile with -DVERSION=0x... and optionally -DINIT_FAILS. */
unsigned long OpenSSL_version_num(void) { return VERSION; }

int OPENSSL_init_crypto(unsigned long options, const void *settings) {
    (void)settings;
#ifdef INIT_FAILS
    (void)options;
    return 0;
#else
    return (options & 0x00080000) != 0; /* OPENSSL_INIT_NO_ATEXIT */
#endif
}
