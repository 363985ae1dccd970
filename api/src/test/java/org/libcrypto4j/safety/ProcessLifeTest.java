package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.testing.Command;

/** OpenSSL's state belongs to the process, which outlives class loaders and ends under running threads. */
class ProcessLifeTest {
    private static final int EXIT_CODE = 42;

    @RepeatedTest(3)
    void exitingUnderBusyDaemonThreadsIsClean(@TempDir Path directory) {
        Command.Result result = Child.command(BusyExit.class).with(directory).run();

        assertThat(result.errors() + result.text()).isEmpty();
        assertThat(result.exitCode()).isEqualTo(EXIT_CODE);
    }

    @Test
    void classLoadersShareOpenSslAndMayBeDropped(@TempDir Path directory) {
        assertThat(Child.run(Loaders.class, directory)).containsExactly("survived");
    }

    /** Every BIO and UI scenario, once. Public, as it is made through other class loaders. */
    public static final class Work implements Consumer<Path> {
        @Override
        public void accept(Path directory) {
            try {
                for (Area area : List.of(Area.BIO, Area.UI)) {
                    for (Scenario scenario : area.scenarios(directory)) {
                        scenario.task().run();
                    }
                }
            } catch (Exception e) {
                throw new AssertionError(e);
            }
        }
    }

    static final class BusyExit {
        private static final int THREADS = 4;

        static void main(String[] arguments) throws Exception {
            CountDownLatch busy = new CountDownLatch(THREADS);
            for (int i = 0; i < THREADS; i++) {
                Path directory = Files.createDirectory(Path.of(arguments[0], "thread" + i));
                List<Scenario> scenarios = Area.BIO.scenarios(directory);
                Thread.ofPlatform().daemon().start(() -> {
                    try {
                        for (int round = 0; ; round++) {
                            scenarios.get(round % scenarios.size()).task().run();
                            if (round == scenarios.size()) {
                                busy.countDown();
                            }
                        }
                    } catch (Throwable t) {
                        t.printStackTrace();
                        System.exit(1);
                    }
                });
            }
            busy.await();
            System.exit(EXIT_CODE);
        }
    }

    static final class Loaders {
        static void main(String[] arguments) throws Exception {
            Path directory = Path.of(arguments[0]);
            try (URLClassLoader lasting = isolatedLoader()) {
                Consumer<Path> work = work(lasting);
                try (URLClassLoader passing = isolatedLoader()) {
                    assertThat(passing.loadClass(Bio.class.getName()))
                            .isNotEqualTo(lasting.loadClass(Bio.class.getName()));
                    work(passing).accept(directory);
                    work.accept(directory);
                    work(passing).accept(directory);
                }
                System.gc();
                work.accept(directory);
            }
            System.out.println("survived");
        }

        @SuppressWarnings("unchecked")
        private static Consumer<Path> work(ClassLoader loader) throws ReflectiveOperationException {
            return (Consumer<Path>)
                    loader.loadClass(Work.class.getName()).getConstructor().newInstance();
        }

        private static URLClassLoader isolatedLoader() throws Exception {
            List<URL> urls = new ArrayList<>();
            for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
                urls.add(Path.of(entry).toUri().toURL());
            }
            return new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        }
    }
}
