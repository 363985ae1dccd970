package org.libcrypto4j.examples;

import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** Picks an example, and turns any failure into one line on standard error. */
@Command(
        name = "examples/run",
        description = "Runs one of the libcrypto4j examples. Each has its own --help.",
        subcommands = {
            Tour.class,
            Enc.class,
            Der2Pem.class,
            Pem2Der.class,
            Inspect.class,
            Verify.class,
            Cms.class,
            TlsClient.class,
            HttpsGet.class,
            Cmp.class,
            JavaFilter.class,
            RawBindings.class
        })
public final class Main implements Callable<Integer> {
    @Option(
            names = {"--help", "-help", "-h"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    private Main() {}

    public static void main(String[] arguments) {
        try {
            System.exit(new CommandLine(new Main())
                    .setExpandAtFiles(false)
                    .setPosixClusteredShortOptionsAllowed(false)
                    .setParameterExceptionHandler((e, _) ->
                            report(e, e.getCommandLine().getCommandSpec().exitCodeOnInvalidInput()))
                    .setExecutionExceptionHandler((e, _, _) -> report(e, CommandLine.ExitCode.SOFTWARE))
                    .execute(arguments));
        } catch (LinkageError noOpenSsl) {
            System.exit(report(noOpenSsl, CommandLine.ExitCode.SOFTWARE));
        }
    }

    @Override
    public Integer call() {
        CommandLine.usage(this, System.out);
        return 0;
    }

    static int report(Throwable failure, int exitCode) {
        System.err.println("error: " + describe(failure).replaceAll("\\p{Cntrl}+", " "));
        return exitCode;
    }

    private static String describe(Throwable failure) {
        return switch (failure) {
            case UncheckedIOException e when e.getCause() != null -> describe(e.getCause());
            case NoSuchFileException e -> e.getFile() + ": no such file or directory";
            case AccessDeniedException e -> e.getFile() + ": permission denied";
            default -> failure.getMessage() == null ? failure.toString() : failure.getMessage();
        };
    }
}
