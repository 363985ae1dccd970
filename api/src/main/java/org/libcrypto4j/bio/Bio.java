package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_EOF;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_PENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_SET_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_WPENDING;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.Handle;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Closing;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Flush;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Linking;
import org.libcrypto4j.internal.bio.Reading;
import org.libcrypto4j.internal.bio.Tap;
import org.libcrypto4j.internal.bio.Views;
import org.libcrypto4j.internal.bio.Writing;

/**
 * An OpenSSL {@code BIO}: a source, a sink, or a filter above one.
 *
 * {@snippet :
 * try (Bio chain = Bio.chain(Base64Bio.create(), FileBio.write(path))) {
 *     input.transferTo(chain.outputStream());
 * }
 * }
 *
 * <p><b>Results</b> follow NIO. A read or write gives a count, or 0 if it would block ({@link #retryReason()} says on
 * what); a read gives -1 at the end of input; a failure is an exception. What a Java handler or listener throws comes
 * out of the call that led to it, as the same object.
 *
 * <p><b>After a failure</b> a chain goes on exactly where it was, or refuses every later transfer in that direction.
 * A write that is cut short by a timeout or an interrupt says what it took in
 * {@link java.io.InterruptedIOException#bytesTransferred}.
 *
 * <p><b>Ownership.</b> A chain owns its members. Closing any of them flushes the chain and frees them all;
 * {@link #pop()} hands one back.
 *
 * <p><b>Threads.</b> Calls on one chain take turns, but a thread that waits for a socket lets others in, unless it
 * reads through a {@link BioFilter} of yours. Closing wakes such a thread with
 * {@link java.nio.channels.AsynchronousCloseException}.
 */
public class Bio implements Handle {
    static {
        Libraries.crypto();
        Link.findWith(bio -> bio.link);
    }

    final Link link;

    /**
     * Takes ownership of one native BIO, for a class that wraps a kind from another library.
     *
     * @param pointer a BIO that is in no chain
     */
    @SuppressWarnings("this-escape") // The link only keeps the reference.
    protected Bio(MemorySegment pointer) {
        this(pointer, BioKind.UNKNOWN);
    }

    Bio(MemorySegment pointer, BioKind kind) {
        this(pointer, Link.typeOf(pointer), kind);
    }

    Bio(MemorySegment pointer, int type, BioKind kind) {
        link = new Link(this, pointer, type, kind);
    }

    /**
     * Links BIOs by {@code BIO_push}, in the order in which written data passes them.
     *
     * @param head the first filter
     * @param rest more filters, and last the source or sink
     * @return {@code head}
     */
    public static Bio chain(Bio head, Bio... rest) {
        for (Bio next : rest) {
            head.push(next);
        }
        return head;
    }

    /**
     * Takes over a chain that native code made, and frees it on close.
     *
     * @param pointer the chain's head, whose reference the caller gives up
     * @return the head
     */
    public static Bio adopt(MemorySegment pointer) {
        return Linking.wrap(pointer, false, bio -> new Bio(bio).link).owner();
    }

    /**
     * Uses a chain that native code goes on owning, by {@code BIO_up_ref}. Closing drops the references and does not
     * flush. The owner must not relink or use the chain meanwhile.
     *
     * @param pointer the chain's head
     * @return the head
     */
    public static Bio borrow(MemorySegment pointer) {
        return Linking.wrap(pointer, true, bio -> new Bio(bio).link).owner();
    }

    /**
     * {@code BIO_push}: appends a chain to this one, which then owns it.
     *
     * @param next the head of another chain
     * @return this BIO
     * @throws IllegalArgumentException if that would make a cycle, link {@code next} twice, put it beneath a source or
     *     sink, or make a chain of more than 128
     */
    public final Bio push(Bio next) {
        Linking.push(link, next.link);
        return this;
    }

    /**
     * {@code BIO_pop}: takes this BIO out of its chain and joins the rest. The caller then owns both. It does not
     * flush; closing a filter that was popped with output in it throws.
     *
     * @return the BIO that was beneath this one
     */
    public final Optional<Bio> pop() {
        return Optional.ofNullable(Linking.pop(link)).map(Link::owner);
    }

    /** {@return {@code BIO_next}: the BIO beneath this one, which the chain still owns} */
    public final Optional<Bio> next() {
        link.requireOpen();
        return Optional.ofNullable(link.next()).map(Link::owner);
    }

    /**
     * {@code BIO_find_type}: looks from this BIO down.
     *
     * @param <T> the kind to find
     * @param kind its class
     * @return the first member of that kind
     */
    public final <T extends Bio> Optional<T> find(Class<T> kind) {
        return kind.isInstance(this) ? Optional.of(kind.cast(this)) : next().flatMap(next -> next.find(kind));
    }

    /**
     * {@code BIO_dup_chain}: a new chain like this one from here down. Digests and ciphers keep their state; buffered
     * bytes, a memory BIO's contents and listeners are not copied.
     *
     * @return the new head, which the caller owns
     * @throws UnsupportedOperationException if a member has something that two cannot own, such as a file or a handler
     * @throws IOException if OpenSSL fails
     */
    public final Bio duplicate() throws IOException {
        Optional<Bio> next = next();
        Bio copy = copy();
        try {
            return next.isEmpty() ? copy : copy.push(next.get().duplicate());
        } catch (Throwable e) {
            copy.link.discard();
            throw e;
        }
    }

    /** A new BIO of this kind with the same settings, in no chain. */
    Bio copy() throws IOException {
        throw new UnsupportedOperationException("Cannot duplicate " + name());
    }

    /**
     * {@code BIO_read}.
     *
     * @param destination where the bytes go
     * @return the count, 0 if it would block, or -1 at the end of input
     * @throws IOException if the read fails
     */
    public final int read(byte[] destination) throws IOException {
        return Reading.read(link, destination, 0, destination.length);
    }

    /**
     * {@code BIO_read} into part of an array.
     *
     * @param destination where the bytes go
     * @param offset the index of the first
     * @param length the most to read
     * @return the count, 0 if it would block, or -1 at the end of input
     * @throws IOException if the read fails
     */
    public final int read(byte[] destination, int offset, int length) throws IOException {
        return Reading.read(link, destination, offset, length);
    }

    /**
     * {@code BIO_read} into a buffer, whose position advances.
     *
     * @param destination where the bytes go
     * @return the count, 0 if it would block, or -1 at the end of input
     * @throws IOException if the read fails
     */
    public final int read(ByteBuffer destination) throws IOException {
        return advance(destination, Reading.read(link, MemorySegment.ofBuffer(destination)));
    }

    /**
     * {@code BIO_read} into a segment, without a copy if that is native.
     *
     * @param destination where the bytes go
     * @return the count, 0 if it would block, or -1 at the end of input
     * @throws IOException if the read fails
     */
    public final int read(MemorySegment destination) throws IOException {
        return Reading.read(link, destination);
    }

    /**
     * {@code BIO_write}. To write everything or fail, use {@link #outputStream()}.
     *
     * @param source the bytes
     * @return how many were taken, or 0 if it would block
     * @throws IOException if the write fails
     */
    public final int write(byte[] source) throws IOException {
        return Writing.write(link, source, 0, source.length);
    }

    /**
     * {@code BIO_write} from part of an array.
     *
     * @param source the bytes
     * @param offset the index of the first
     * @param length how many
     * @return how many were taken, or 0 if it would block
     * @throws IOException if the write fails
     */
    public final int write(byte[] source, int offset, int length) throws IOException {
        return Writing.write(link, source, offset, length);
    }

    /**
     * {@code BIO_write} from a buffer, whose position advances.
     *
     * @param source the bytes
     * @return how many were taken, or 0 if it would block
     * @throws IOException if the write fails
     */
    public final int write(ByteBuffer source) throws IOException {
        return Writing.write(link, source, false);
    }

    /**
     * {@code BIO_write} from a segment, without a copy if that is native.
     *
     * @param source the bytes
     * @return how many were taken, or 0 if it would block
     * @throws IOException if the write fails
     */
    public final int write(MemorySegment source) throws IOException {
        return Writing.write(link, source);
    }

    /**
     * {@code BIO_gets}: reads up to and including a line feed, and adds no NUL. Unlike in C it works on every kind of
     * stream; most are then read a byte at a time, so put a {@link BufferBio} on top for speed. Datagrams need one.
     *
     * @param destination where the line goes; a longer line continues in the next call
     * @return the count, 0 if it would block, or -1 at the end of input
     * @throws IOException if the read fails
     */
    public final int gets(byte[] destination) throws IOException {
        return Reading.gets(link, MemorySegment.ofArray(destination));
    }

    /**
     * {@code BIO_puts}: writes text as UTF-8, and adds no line feed.
     *
     * @param text the text, without a NUL
     * @return how many bytes were taken, or 0 if it would block
     * @throws IOException if the write fails
     */
    public final int puts(String text) throws IOException {
        return Writing.puts(link, CStrings.withoutNul(text).getBytes(StandardCharsets.UTF_8));
    }

    /** {@return what the last read, write or flush on this BIO would have blocked on} */
    public final RetryReason retryReason() {
        link.requireOpen();
        return link.retry();
    }

    /**
     * {@code BIO_flush}: writes out all that is buffered. That ends a base64 or cipher stream, with its padding; the
     * {@linkplain #outputStream() stream view's} flush does not.
     *
     * @return false if it would block, and must be called again
     * @throws IOException if writing fails, or a decryption ends badly
     */
    public final boolean flush() throws IOException {
        return Flush.flush(link, Flush.Depth.FULL);
    }

    /**
     * {@code BIO_reset}: restarts the filters, rewinds a file or read-only memory, and empties writable memory.
     *
     * @throws IOException if a member cannot be reset
     */
    public final void reset() throws IOException {
        Control.reset(link);
    }

    /**
     * {@code BIO_seek}: moves the source or sink. As in C, the filters above it keep what they hold.
     *
     * @param position the offset from the start
     * @throws IOException if it cannot go there
     */
    public final void seek(long position) throws IOException {
        Control.seek(link, position);
    }

    /**
     * {@code BIO_tell}, without the macro's cut to 32 bits.
     *
     * @return the position of the source or sink
     * @throws IOException if it has none
     */
    public final long tell() throws IOException {
        return Control.tell(link);
    }

    /**
     * {@code BIO_eof}. A file knows only after a read has met the end. An empty memory BIO says yes, except on OpenSSL 4
     * after {@code setEndWhenEmpty(false)}.
     *
     * @return whether the input has ended
     * @throws IOException if a handler or listener fails
     */
    public final boolean eof() throws IOException {
        return Control.ask(link, BIO_CTRL_EOF(), 0) > 0;
    }

    /**
     * {@code BIO_ctrl_pending}.
     *
     * @return how many bytes are buffered for reading, in the first member that has any
     * @throws IOException if a handler or listener fails
     */
    public final long pending() throws IOException {
        return Math.max(0, Control.ask(link, BIO_CTRL_PENDING(), 0));
    }

    /**
     * {@code BIO_ctrl_wpending}.
     *
     * @return how many bytes are buffered for writing, in the first member that has any
     * @throws IOException if a handler or listener fails
     */
    public final long writePending() throws IOException {
        return Math.max(0, Control.ask(link, BIO_CTRL_WPENDING(), 0));
    }

    /**
     * {@code BIO_get_close}.
     *
     * @return whether closing also closes the file, socket or stream beneath
     * @throws IOException if a handler or listener fails
     */
    public final boolean closeFlag() throws IOException {
        return Control.ask(link.tail(), BIO_CTRL_GET_CLOSE(), 0) > 0;
    }

    /**
     * {@code BIO_set_close}.
     *
     * @param close whether closing also closes the file, socket or stream beneath
     * @throws IllegalArgumentException if that would leave the buffer of a {@link MemoryBio} or the file of a
     *     {@link FileBio} with no one to free it
     * @throws IOException if a handler or listener fails
     */
    public final void setCloseFlag(boolean close) throws IOException {
        if (!close && (find(MemoryBio.class).isPresent() || find(FileBio.class).isPresent())) {
            throw new IllegalArgumentException("Only " + this + " can free what it opened, so its close flag stays on");
        }
        // Sent straight down, as a TLS filter would keep it for itself.
        Control.ask(link.tail(), BIO_CTRL_SET_CLOSE(), close ? 1 : 0);
    }

    /**
     * {@code BIO_ctrl} as it is, for commands that have no method here. This is as unsafe as in C: a wrong pointer, or
     * a command that replaces a BIO's state, can crash the JVM.
     *
     * @param command the command
     * @param argument its number argument
     * @param pointer its pointer argument, or {@link MemorySegment#NULL}
     * @return C's result
     * @throws IOException if a handler or listener fails
     */
    public final long ctrl(int command, long argument, MemorySegment pointer) throws IOException {
        return Control.raw(link, command, argument, pointer);
    }

    /** {@return {@code BIO_number_read}: how many bytes have been read from this BIO} */
    public final long bytesRead() {
        return link.peek(bio_h::BIO_number_read);
    }

    /** {@return {@code BIO_number_written}: how many bytes have been written to this BIO} */
    public final long bytesWritten() {
        return link.peek(bio_h::BIO_number_written);
    }

    /** {@return {@code BIO_method_name}} */
    public final String name() {
        return link.name();
    }

    /** {@return {@code BIO_method_type}: one of the {@code BIO_TYPE_*} numbers} */
    public final int type() {
        link.requireOpen();
        return link.type();
    }

    /**
     * {@code BIO_set_callback_ex}: watches the operations on this one member.
     *
     * @param listener the listener, or null for none
     */
    public final void setListener(@Nullable BioListener listener) {
        Tap.setListener(link, listener);
    }

    /**
     * {@code BIO_set_info_callback}: follows the states of the source or sink. Of the built-in kinds only
     * {@link ConnectBio} has any.
     *
     * @param listener the listener, or null for none
     * @return whether a member took it
     * @throws IOException if a handler or listener fails
     */
    public final boolean setInfoListener(@Nullable BioInfoListener listener) throws IOException {
        return Tap.setInfoListener(link, listener);
    }

    /**
     * A view that reads from this BIO. Closing it closes the chain.
     *
     * @return a stream that throws {@link WouldBlockException} where {@code read} would give 0
     */
    public final InputStream inputStream() {
        return Views.input(link);
    }

    /**
     * A view that writes to this BIO. Its {@code flush} sends on all that it can without ending a base64 or cipher
     * stream. Closing it closes the chain.
     *
     * @return a stream that throws {@link WouldBlockException} where {@code write} would give 0
     */
    public final OutputStream outputStream() {
        return Views.output(link);
    }

    /**
     * A view as a blocking channel. Closing it closes the chain.
     *
     * @return a channel that throws {@link WouldBlockException} where this BIO would give 0
     */
    public final ByteChannel channel() {
        return Views.channel(link);
    }

    @Override
    public final MemorySegment segment() {
        return link.lend();
    }

    @Override
    public final void closeWith(Arena arena) {
        link.requireOpen();
        Resource.closeWith(arena, this);
    }

    @Override
    public final boolean isOpen() {
        return link.isOpen();
    }

    /**
     * Flushes the chain from its head if it was written to, and frees every member: {@code BIO_free_all}. From inside a
     * callback, that happens when the outermost call returns.
     *
     * @throws IOException if output is lost; the chain is freed all the same
     */
    @Override
    public final void close() throws IOException {
        Closing.close(link);
    }

    /** {@return the names of the members from this one down} */
    @Override
    public final String toString() {
        return link.describeChain();
    }

    private static int advance(ByteBuffer buffer, int count) {
        if (count > 0) {
            buffer.position(buffer.position() + count);
        }
        return count;
    }
}
