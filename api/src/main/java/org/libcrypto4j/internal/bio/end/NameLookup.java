package org.libcrypto4j.internal.bio.end;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.bio_h.BIO_ADDRINFO_address;
import static org.libcrypto4j.bindings.bio_h.BIO_ADDRINFO_next;
import static org.libcrypto4j.bindings.bio_h.BIO_ADDR_hostname_string;
import static org.libcrypto4j.bindings.bio_h.BIO_LOOKUP_CLIENT;
import static org.libcrypto4j.bindings.bio_h.BIO_lookup;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_free;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetSocketAddress;
import java.nio.channels.AsynchronousCloseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Daemons;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Link;

/** {@code BIO_lookup} on a thread of its own, as nothing can end its wait. */
final class NameLookup {
    /** How soon a waiter sees a close. */
    private static final int SLICE_MILLIS = 100;

    private final InetSocketAddress name;
    private final FutureTask<List<String>> result = new FutureTask<>(this::lookUp);
    private final AtomicBoolean started = new AtomicBoolean();

    NameLookup(InetSocketAddress name) {
        this.name = name;
    }

    /** The addresses in the order to try them, as {@code BIO_set_conn_hostname} takes them. */
    List<String> await(Descriptor descriptor, Deadline deadline, Link link) throws IOException {
        if (started.compareAndSet(false, true)) {
            Daemons.start("libcrypto4j-lookup", result);
        }
        while (true) {
            try {
                return result.get(deadline.remainingMillis(SLICE_MILLIS), TimeUnit.MILLISECONDS);
            } catch (TimeoutException e) {
                if (!link.isOpen() && !link.isEntered()) {
                    throw new AsynchronousCloseException();
                }
                descriptor.requireLive();
                deadline.check("look up " + name.getHostString());
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw Deadline.interrupted();
            } catch (ExecutionException e) {
                throw Upcalls.rethrow(Objects.requireNonNull(e.getCause()));
            }
        }
    }

    private List<String> lookUp() throws OpenSslException {
        return Call.get(call -> {
            String action = "connect to " + name;
            MemorySegment cell = call.pointerCell();
            MemorySegment host = call.string(name.getHostString());
            call.check(BIO_lookup(host, MemorySegment.NULL, BIO_LOOKUP_CLIENT(), 0, Libc.SOCK_STREAM, cell), action);
            List<String> targets = new ArrayList<>();
            for (MemorySegment info = call.own(call.check(cell.get(ADDRESS, 0), action), bio_h::BIO_ADDRINFO_free);
                    info.address() != 0;
                    info = BIO_ADDRINFO_next(info)) {
                MemorySegment text = call.check(BIO_ADDR_hostname_string(BIO_ADDRINFO_address(info), 1), action);
                targets.add("[" + CStrings.read(text) + "]:" + name.getPort());
                CRYPTO_free(text, MemorySegment.NULL, 0);
            }
            return targets;
        });
    }
}
