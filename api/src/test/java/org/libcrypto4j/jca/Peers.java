package org.libcrypto4j.jca;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Provider;
import java.security.Security;
import java.security.spec.ECGenParameterSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** The provider, the JDK's own beside it, and random input for both. */
final class Peers {
    static final OpenSslProvider OURS = new OpenSslProvider();

    private static final Map<String, KeyPair> PAIRS = new ConcurrentHashMap<>();

    /** Around the sizes at which the provider changes its ways. */
    private static final int[] LENGTHS = {0, 16, 32, 64, 1024, 2048, 16_384, 32_768, 70_000};

    private Peers() {}

    /** The names of a kind of service that both have. */
    static List<String> shared(String type) {
        return OURS.getServices().stream()
                .filter(service -> service.getType().equals(type))
                .map(Provider.Service::getAlgorithm)
                .filter(name -> Stream.of(Security.getProviders()).anyMatch(jdk -> jdk.getService(type, name) != null))
                .sorted()
                .toList();
    }

    static boolean offers(String type, String name) {
        return OURS.getService(type, name) != null;
    }

    /** A pair of the JDK's, made once. The name is an algorithm's or a curve's. */
    static KeyPair jdkPair(String name) {
        return PAIRS.computeIfAbsent(name, _ -> {
            try {
                boolean isCurve = name.startsWith("sec");
                KeyPairGenerator generator = KeyPairGenerator.getInstance(isCurve ? "EC" : name);
                if (isCurve) {
                    generator.initialize(new ECGenParameterSpec(name));
                } else if (name.startsWith("RSA")) {
                    generator.initialize(2048);
                }
                return generator.generateKeyPair();
            } catch (GeneralSecurityException e) {
                throw new AssertionError(e);
            }
        });
    }

    static byte[] bytes(Random random, int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }

    static byte[] message(Random random) {
        int near = LENGTHS[random.nextInt(LENGTHS.length)];
        return bytes(random, random.nextBoolean() ? near : Math.max(0, near + random.nextInt(-17, 18)));
    }

    /** One to four parts, of which some may be empty or a single byte. */
    static List<byte[]> split(Random random, byte[] whole) {
        List<byte[]> parts = new ArrayList<>();
        int start = 0;
        for (int cuts = random.nextInt(4); cuts > 0; cuts--) {
            int most = random.nextBoolean() ? whole.length - start : Math.min(whole.length - start, 20);
            int end = start + random.nextInt(most + 1);
            parts.add(Arrays.copyOfRange(whole, start, end));
            start = end;
        }
        parts.add(Arrays.copyOfRange(whole, start, whole.length));
        return parts;
    }

    /** Heap or direct, and not at the start of its memory. */
    static ByteBuffer room(Random random, int size) {
        ByteBuffer buffer = random.nextBoolean() ? ByteBuffer.allocate(size + 5) : ByteBuffer.allocateDirect(size + 5);
        return buffer.position(2).slice().position(3);
    }

    static ByteBuffer buffer(Random random, byte[] content) {
        ByteBuffer buffer = room(random, content.length).mark().put(content).reset();
        return random.nextBoolean() ? buffer.asReadOnlyBuffer() : buffer;
    }

    /** The result, or the class of the exception, for comparing two providers. */
    static Object outcome(Callable<?> action) {
        try {
            Object result = action.call();
            return result instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : String.valueOf(result);
        } catch (Exception e) {
            return e.getClass();
        }
    }

    static Object copyBySerialising(Object value) throws IOException, ClassNotFoundException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(value);
        }
        return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }
}
