package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;
import net.jqwik.api.Tag;
import net.jqwik.api.lifecycle.AddLifecycleHook;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;
import net.jqwik.api.lifecycle.LifecycleContext;
import net.jqwik.api.lifecycle.SkipExecutionHook;
import org.libcrypto4j.testing.CCompiler;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.testing.Tools;

/** Random scripts give the same bytes, results and retry flags through the API as in a C program. */
@Tag("compiler")
@AddLifecycleHook(OracleTest.NeedsCompiler.class)
@PropertyDefaults(tries = 400)
@Tag("sweep")
class OracleTest {
    private static final String SEED = "20261220";
    private static final Step UNPACED = Step.of("pace");
    private static final List<Step> RESULTS = List.of(Step.of("output"), Step.of("digests"));

    private static Oracle oracle;

    /** jqwik takes an assumption that fails in a set-up method as an error. */
    static final class NeedsCompiler implements SkipExecutionHook {
        @Override
        public SkipResult shouldBeSkipped(LifecycleContext context) {
            return Tools.skips(CCompiler.NAME) ? SkipResult.skip("no C compiler") : SkipResult.doNotSkip();
        }
    }

    @BeforeContainer
    static void start() throws IOException {
        oracle = new Oracle();
    }

    @AfterContainer
    static void stop() throws IOException {
        // A failure to start must not be hidden.
        if (oracle != null) {
            oracle.close();
        }
    }

    @Property(seed = SEED)
    void everyStepOfWritingEqualsC(
            @ForAll("sinks") Step sink,
            @ForAll("nativeWriters") List<Step> filters,
            @ForAll("writing") List<Step> steps)
            throws IOException {
        compareEachStep(join(List.of(sink), filters, steps, List.of(UNPACED, Step.of("flush")), RESULTS));
    }

    @Property(seed = SEED)
    void everyStepOfReadingEqualsC(
            @ForAll("sources") String source,
            @ForAll("sizes") int size,
            @ForAll("nativeReaders") List<Step> filters,
            @ForAll("reading") List<Step> steps)
            throws IOException, GeneralSecurityException {
        Step end = Step.of(source, Scripts.encodeFor(filters, Samples.random(size * 3)));
        compareEachStep(join(List.of(end), filters, steps, List.of(Step.of("digests"))));
    }

    @Property(seed = SEED)
    void everyStepInBothDirectionsEqualsC(
            @ForAll("sinks") Step end, @ForAll("twoWayFilters") List<Step> filters, @ForAll("both") List<Step> steps)
            throws IOException {
        compareEachStep(join(List.of(Step.of(end.operation(), Samples.random(5000))), filters, steps, RESULTS));
    }

    /** C is right only above an end that never holds it up; the default filters must give those bytes at any pace. */
    @Property(seed = SEED)
    void theDefaultFiltersWriteCsBytesAtAnyPace(
            @ForAll("allWriters") List<Step> filters, @ForAll("paces") Step pace, @ForAll("output") List<Step> steps)
            throws IOException {
        List<Step> script = new ArrayList<>(join(List.of(Step.of("paced")), filters));
        List<String> ours = new ArrayList<>();
        try (ScriptRunner runner = new ScriptRunner(false)) {
            for (Step step : join(script, List.of(pace))) {
                runner.run(step);
            }
            for (Step step : join(steps, List.of(Step.of("flush")))) {
                if (unlessRefused(() -> persist(runner, step)).isPresent()) {
                    script.add(Step.of(step.is("puts") ? "write" : step.operation(), step.bytes()));
                }
            }
            for (Step step : RESULTS) {
                ours.add(runner.run(step));
            }
        }
        List<String> c = oracle.run(join(script, RESULTS));

        assertThat(ours).isEqualTo(c.subList(script.size(), c.size()));
    }

    @Property(seed = SEED)
    void theDefaultFiltersReadCsBytesAtAnyPace(
            @ForAll("allReaders") List<Step> filters,
            @ForAll("paces") Step pace,
            @ForAll("sizes") int size,
            @ForAll("sizes") int chunk)
            throws IOException, GeneralSecurityException {
        List<Step> chain = join(List.of(Step.of("paced", Scripts.encodeFor(filters, Samples.random(size)))), filters);
        List<String> c =
                oracle.run(join(chain, List.of(Step.of("read", 100_000), Step.of("read", 1), Step.of("digests"))));

        try (ScriptRunner runner = new ScriptRunner(false)) {
            for (Step step : join(chain, List.of(pace))) {
                runner.run(step);
            }
            String ours = ScriptRunner.bytes(Persistently.readAll(runner.head(), chunk + 1));

            assertThat(List.of(
                            ours.isEmpty() ? ScriptRunner.END : ours, ScriptRunner.END, runner.run(Step.of("digests"))))
                    .isEqualTo(c.subList(chain.size(), c.size()));
        }
    }

    @Provide
    Arbitrary<Step> sinks() {
        return Scripts.plain("paced", "paced", "paced", "memory", "null");
    }

    @Provide
    Arbitrary<String> sources() {
        return Arbitraries.of("paced", "paced", "paced", "memory", "readonly", "null");
    }

    @Provide
    Arbitrary<Integer> sizes() {
        return Scripts.sizes();
    }

    @Provide
    Arbitrary<Step> paces() {
        return Scripts.paces();
    }

    @Provide
    Arbitrary<List<Step>> nativeWriters() {
        return Scripts.filters("base64", "base64-line", "cbc", "ctr", "digest", "buffer", "big-buffer", "nullfilter");
    }

    @Provide
    Arbitrary<List<Step>> nativeReaders() {
        return Scripts.filters("base64", "cbc", "cbc-decrypt", "ctr", "digest", "buffer", "readbuffer", "nullfilter");
    }

    @Provide
    Arbitrary<List<Step>> twoWayFilters() {
        return Scripts.filters("digest", "buffer", "big-buffer", "nullfilter");
    }

    @Provide
    Arbitrary<List<Step>> allWriters() {
        return Scripts.filters("base64", "base64-line", "cbc", "ctr", "digest", "buffer", "linebuffer", "prefix");
    }

    @Provide
    Arbitrary<List<Step>> allReaders() {
        return Scripts.filters("base64", "cbc-decrypt", "digest", "buffer", "readbuffer", "linebuffer", "prefix");
    }

    @Provide
    Arbitrary<List<Step>> writing() {
        return steps(
                Scripts.writes(), Scripts.writes(), Scripts.plain("flush", "wpending"), Scripts.paces(), changes());
    }

    @Provide
    Arbitrary<List<Step>> reading() {
        Arbitrary<Step> reads = Scripts.sized("read");
        return steps(reads, reads, Scripts.sized("gets"), Scripts.plain("pending", "eof"), Scripts.paces(), changes());
    }

    @Provide
    Arbitrary<List<Step>> both() {
        Arbitrary<Step> controls = Scripts.plain("flush", "pending", "wpending", "eof");
        return steps(Scripts.writes(), Scripts.sized("read"), controls, Scripts.paces(), changes());
    }

    @Provide
    Arbitrary<List<Step>> output() {
        return steps(Scripts.writes(), Scripts.writes(), Scripts.writes(), Scripts.plain("flush", "flush", "reset"));
    }

    private static Arbitrary<Step> changes() {
        return Arbitraries.oneOf(Scripts.pops(), Scripts.plain("reset", "digest", "nullfilter"));
    }

    @SafeVarargs
    @SuppressWarnings("varargs") // The array is only read.
    private static Arbitrary<List<Step>> steps(Arbitrary<Step>... choices) {
        return Arbitraries.oneOf(List.of(choices)).list().ofMaxSize(25);
    }

    @SafeVarargs
    private static List<Step> join(List<Step>... parts) {
        List<Step> script = new ArrayList<>();
        for (List<Step> part : parts) {
            script.addAll(part);
        }
        return script;
    }

    /** Compares up to the first failure, after which a chain promises nothing. */
    private static void compareEachStep(List<Step> script) throws IOException {
        List<Step> taken = new ArrayList<>();
        List<String> ours = new ArrayList<>();
        boolean mayBlock = script.getFirst().is("memory");
        try (ScriptRunner runner = new ScriptRunner(true)) {
            for (Step step : script) {
                mayBlock |= step.is("pace") && !step.hex().isEmpty();
                boolean hasLines = hasLineCalls(runner.head());
                if (step.is("gets") && (mayBlock || !hasLines)) {
                    continue; // The API's gets also works where C's does not, and goes on after a short read.
                }
                Optional<String> result = unlessRefused(() -> runner.run(step));
                if (step.movesNothing()) {
                    // It must also change nothing, or later steps differ from those of C, which is not told of it.
                    assertThat(result.orElseThrow()).isIn("", "0");
                } else if (result.isPresent()) {
                    taken.add(step.is("puts") && !hasLines ? Step.of("write", step.bytes()) : step);
                    ours.add(result.get());
                }
            }
        }
        List<String> c = oracle.run(taken);
        for (int i = 0; i < taken.size(); i++) {
            boolean lastBytes = c.get(i).startsWith(ScriptRunner.FAILED + " after ");
            // In C a cipher above the one that failed pads what it has, as at a true end.
            long ciphers = taken.stream()
                    .filter(step -> step.operation().startsWith("cbc") || step.is("ctr"))
                    .count();
            if (lastBytes && ciphers > 1 && ours.get(i).equals(ScriptRunner.FAILED)) {
                return;
            }
            assertThat(lastBytes ? ScriptRunner.FAILED + " after " + ours.get(i) : ours.get(i))
                    .as("step %d, %s", i, taken.get(i))
                    .isEqualTo(c.get(i));
            if (c.get(i).startsWith(ScriptRunner.FAILED)) {
                return;
            }
        }
    }

    private static boolean hasLineCalls(Bio bio) {
        return bio instanceof BufferBio || bio instanceof ReadBufferBio || bio instanceof MemoryBio;
    }

    private static String persist(ScriptRunner runner, Step step) throws IOException {
        switch (step.operation()) {
            case "flush" -> Persistently.flush(runner.head());
            case "reset" -> runner.head().reset();
            default -> Persistently.write(runner.head(), step.bytes(), Integer.MAX_VALUE);
        }
        return ScriptRunner.DONE;
    }

    private interface Attempt {
        String run() throws IOException;
    }

    /** Empty for the two uses of a cipher that the API refuses and C gets wrong. */
    private static Optional<String> unlessRefused(Attempt attempt) throws IOException {
        try {
            return Optional.of(attempt.run());
        } catch (IllegalStateException refusal) {
            assertThat(refusal.getMessage()).containsAnyOf("after a flush has ended", "cannot reset a cipher");
            return Optional.empty();
        }
    }
}
