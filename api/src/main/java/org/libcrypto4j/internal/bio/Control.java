package org.libcrypto4j.internal.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_RESET;
import static org.libcrypto4j.bindings.bio_h.BIO_C_FILE_SEEK;
import static org.libcrypto4j.bindings.bio_h.BIO_C_FILE_TELL;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_FD;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_FILE;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.Call;

/** {@code BIO_ctrl}, whose result means something different for each command and kind. */
public final class Control {
    private Control() {}

    /** Sends a command without a pointer, keeping {@code errno}. The chain is entered. */
    public static long send(Link link, int command, long argument) {
        return link.shape().usesErrno()
                ? NativeIo.WithErrno.ctrl(link.pointer(), command, argument)
                : BIO_ctrl(link.pointer(), command, argument, MemorySegment.NULL);
    }

    /** Enters the chain and sends a command that cannot fail. */
    public static long ask(Link link, int command, long argument) throws IOException {
        return link.run((_, bio) -> BIO_ctrl(bio, command, argument, MemorySegment.NULL));
    }

    /** Sends any command, and gives C's answer as it is. */
    public static long raw(Link link, int command, long argument, MemorySegment pointer) throws IOException {
        if (!pointer.isNative()) {
            throw new IllegalArgumentException("BIO_ctrl needs native memory, not a heap segment");
        }
        if (pointer.address() == 0 && PointerCommands.ALL.contains(command)) {
            throw new IllegalArgumentException("BIO_ctrl command " + command + " needs a pointer");
        }
        return link.run((_, bio) -> {
            if (command == bio_h.BIO_C_SET_BUF_MEM()) {
                link.markLent();
            }
            MemoryKind.loseCount(link);
            long result = BIO_ctrl(bio, command, argument, pointer);
            link.setRetry(Retries.of(bio));
            return result;
        });
    }

    /** A filter's own pending count. With nothing in it, it would answer with the next BIO's. */
    public static long ownPending(Link link, int command) {
        try (Tap.Restore _ = link.next() == null ? null : Tap.hold(link.next(), command, 0)) {
            return send(link, command, 0);
        }
    }

    public static void reset(Link link) throws IOException {
        link.run((call, _) -> {
            List<Link> reached = reachedByReset(link);
            reached.forEach(member -> member.kind().checkReset(member));
            // These two answer as fseek does.
            int last = reached.getLast().type();
            boolean zeroIsSuccess = last == BIO_TYPE_FILE() || last == BIO_TYPE_FD();
            if (send(link, BIO_CTRL_RESET(), 0) < (zeroIsSuccess ? 0 : 1)) {
                throw Failures.of(link, "reset", call.drainErrors());
            }
            reached.forEach(member -> member.ledger().reset());
            reached.getLast().refresh();
            return true;
        });
    }

    private static List<Link> reachedByReset(Link link) {
        List<Link> reached = new ArrayList<>();
        for (Link member = link; member != null; member = member.kind().has(Trait.KEEPS_RESET) ? null : member.next()) {
            reached.add(member);
        }
        return reached;
    }

    public static long tell(Link link) throws IOException {
        return link.run((call, _) -> position(link, call, BIO_C_FILE_TELL(), 0, "tell the position of"));
    }

    public static void seek(Link link, long target) throws IOException {
        if (target < 0) {
            throw new IllegalArgumentException("A position cannot be negative: " + target);
        }
        String verb = "seek to " + target + " in";
        link.run((call, _) -> {
            position(link, call, BIO_C_FILE_SEEK(), target, verb);
            // A kind that cannot seek answers 0, as a file does for success.
            if (position(link, call, BIO_C_FILE_TELL(), 0, verb) != target) {
                throw new Outcome(link, verb, false, call.drainErrors(), 0).because("it is not seekable");
            }
            Linking.forgetPosition(link.tail());
            return true;
        });
    }

    /** As {@link #ask}, for a command that answers with a position. */
    public static long askPosition(Link link, int command, long argument) throws IOException {
        return link.run((_, _) -> sendForPosition(link, command, argument));
    }

    // OpenSSL passes a result through a BIO's callback as an int.
    private static long sendForPosition(Link link, int command, long argument) {
        return Tap.unheardUntilJava(link, () -> send(link, command, argument));
    }

    private static long position(Link link, Call call, int command, long argument, String verb) throws IOException {
        long result = sendForPosition(link, command, argument);
        if (result < 0) {
            throw link.shape().usesErrno()
                    ? Failures.of(link, verb, call.drainErrors())
                    : new Outcome(link, verb, false, call.drainErrors(), 0).because("it has no such position");
        }
        return result;
    }

    /** The commands for which a built-in kind follows the pointer without looking at it. */
    private static final class PointerCommands {
        static final Set<Integer> ALL = Set.of(
                bio_h.BIO_CTRL_DUP(),
                bio_h.BIO_CTRL_PEEK(),
                bio_h.BIO_CTRL_GET_CALLBACK(),
                bio_h.BIO_C_SET_FD(),
                bio_h.BIO_C_SET_FILE_PTR(),
                bio_h.BIO_C_SET_FILENAME(),
                bio_h.BIO_C_SET_SSL(),
                bio_h.BIO_C_SET_MD(),
                bio_h.BIO_C_GET_MD(),
                bio_h.BIO_C_SET_MD_CTX(),
                bio_h.BIO_C_GET_MD_CTX(),
                bio_h.BIO_C_GET_CIPHER_CTX(),
                bio_h.BIO_C_SET_BUF_MEM(),
                bio_h.BIO_C_SET_BUFF_READ_DATA(),
                bio_h.BIO_C_MAKE_BIO_PAIR(),
                bio_h.BIO_CTRL_DGRAM_CONNECT(),
                bio_h.BIO_CTRL_DGRAM_GET_PEER(),
                bio_h.BIO_CTRL_DGRAM_SET_PEER(),
                bio_h.BIO_CTRL_DGRAM_DETECT_PEER_ADDR(),
                bio_h.BIO_CTRL_DGRAM_SET_NEXT_TIMEOUT(),
                bio_h.BIO_CTRL_DGRAM_SET_RECV_TIMEOUT(),
                bio_h.BIO_CTRL_DGRAM_GET_RECV_TIMEOUT(),
                bio_h.BIO_CTRL_DGRAM_SET_SEND_TIMEOUT(),
                bio_h.BIO_CTRL_DGRAM_GET_SEND_TIMEOUT(),
                bio_h.BIO_CTRL_DGRAM_GET_LOCAL_ADDR_ENABLE(),
                bio_h.BIO_CTRL_GET_RPOLL_DESCRIPTOR(),
                bio_h.BIO_CTRL_GET_WPOLL_DESCRIPTOR());
    }
}
