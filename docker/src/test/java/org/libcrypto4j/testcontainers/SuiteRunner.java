package org.libcrypto4j.testcontainers;

import static org.junit.platform.engine.discovery.DiscoverySelectors.selectPackage;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.ClassNameFilter;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.TagFilter;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs a package's tests, and writes a line for each to a file: the outcome, the test, and the reason. */
final class SuiteRunner implements TestExecutionListener {
    static final String PASSED = "passed";
    static final String SKIPPED = "skipped";
    static final String FAILED = "failed";

    private final PrintWriter report;

    private SuiteRunner(PrintWriter report) {
        this.report = report;
    }

    /** The arguments are the file, and a pattern to find in the names of the test classes. */
    static void main(String[] arguments) throws IOException {
        String ownPackage = Pattern.quote(SuiteRunner.class.getPackageName());
        var request = LauncherDiscoveryRequestBuilder.request()
                .selectors(selectPackage("org.libcrypto4j"))
                .filters(
                        ClassNameFilter.includeClassNamePatterns(".*(" + arguments[1] + ").*"),
                        ClassNameFilter.excludeClassNamePatterns(ownPackage + ".*"),
                        TagFilter.excludeTags("compiler", "fuzz", "slow"))
                .build();
        try (PrintWriter report = new PrintWriter(Files.newBufferedWriter(Path.of(arguments[0])), true)) {
            LauncherFactory.create().execute(request, new SuiteRunner(report));
        }
        System.exit(0);
    }

    @Override
    public void executionSkipped(TestIdentifier test, String reason) {
        write(SKIPPED, test, reason);
    }

    @Override
    public void executionFinished(TestIdentifier test, TestExecutionResult result) {
        String reason = result.getThrowable().map(Throwable::getMessage).orElse("");
        switch (result.getStatus()) {
            case SUCCESSFUL -> {
                if (test.isTest()) {
                    write(PASSED, test, reason);
                }
            }
            case ABORTED -> write(SKIPPED, test, reason);
            case FAILED -> {
                write(FAILED, test, reason);
                System.err.println(name(test));
                result.getThrowable().ifPresent(failure -> failure.printStackTrace(System.err));
            }
        }
    }

    private void write(String outcome, TestIdentifier test, String reason) {
        report.println(outcome + " "
                + (name(test) + " " + reason).replaceAll("\\s+", " ").strip());
    }

    private static String name(TestIdentifier test) {
        if (test.getSource().orElse(null) instanceof MethodSource method) {
            String name = method.getJavaClass().getSimpleName() + "." + method.getMethodName();
            return test.getDisplayName().startsWith(method.getMethodName()) ? name : name + " " + test.getDisplayName();
        }
        return test.getDisplayName();
    }
}
