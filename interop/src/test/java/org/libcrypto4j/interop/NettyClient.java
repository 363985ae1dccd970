package org.libcrypto4j.interop;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.IdentityCipherSuiteFilter;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import java.io.EOFException;
import java.net.URI;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

final class NettyClient implements Client {
    private final EventLoopGroup loops = new MultiThreadIoEventLoopGroup(2, NioIoHandler.newFactory());
    private final Queue<Connection> idle = new ConcurrentLinkedQueue<>();
    private final SslContext tls;

    NettyClient(@Nullable SSLContext context) throws SSLException {
        tls = context == null
                ? SslContextBuilder.forClient().sslProvider(SslProvider.JDK).build()
                : new JdkSslContext(
                        context, true, null, IdentityCipherSuiteFilter.INSTANCE, null, ClientAuth.NONE, null, false);
    }

    @Override
    public Reply post(URI uri, byte[] body) throws InterruptedException, ExecutionException {
        Connection kept = idle.poll();
        Connection connection = kept != null && kept.uri.equals(uri) ? kept : connect(uri);
        FullHttpRequest request =
                new DefaultFullHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.POST, "/", Unpooled.wrappedBuffer(body));
        request.headers().set("host", uri.getAuthority()).set("content-length", body.length);
        connection.reply = new CompletableFuture<>();
        connection.channel.writeAndFlush(request).sync();
        Reply reply = connection.reply.get();
        idle.add(connection);
        return reply;
    }

    private Connection connect(URI uri) throws InterruptedException {
        SslHandler handler = tls.newHandler(ByteBufAllocator.DEFAULT, uri.getHost(), uri.getPort());
        // Netty checks the name by itself only in a context that it has built.
        SSLParameters parameters = handler.engine().getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        handler.engine().setSSLParameters(parameters);
        Connection connection = new Connection(uri);
        connection.channel = new Bootstrap()
                .group(loops)
                .channel(NioSocketChannel.class)
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        channel.pipeline()
                                .addLast(
                                        handler,
                                        new HttpClientCodec(),
                                        new HttpObjectAggregator(Integer.MAX_VALUE),
                                        connection);
                    }
                })
                .connect(Pki.ADDRESS, uri.getPort())
                .sync()
                .channel();
        handler.handshakeFuture().sync();
        return connection;
    }

    @Override
    public void close() {
        loops.shutdownGracefully(0, 10, TimeUnit.SECONDS).syncUninterruptibly();
    }

    private static final class Connection extends SimpleChannelInboundHandler<FullHttpResponse> {
        final URI uri;
        volatile Channel channel;
        volatile CompletableFuture<Reply> reply = new CompletableFuture<>();

        Connection(URI uri) {
            this.uri = uri;
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, FullHttpResponse response) {
            reply.complete(new Reply(
                    ByteBufUtil.getBytes(response.content()),
                    Seen.parse(response.headers().get(Seen.HEADER)),
                    context.pipeline().get(SslHandler.class).engine().getSession()));
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            reply.completeExceptionally(cause);
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            reply.completeExceptionally(new EOFException());
        }
    }
}
