module outsider {
    requires org.libcrypto4j;
}
