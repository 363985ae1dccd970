package org.libcrypto4j.bio;

import java.io.IOException;

/** The ways in which a BIO comes to be called by Java, or by C. None changes what passes. */
public enum Arrangement {
    ALONE,
    LENT,
    UNDER_C,
    UNDER_JAVA,
    UNDER_C_UNDER_JAVA,
    UNDER_LENT_JAVA,
    UNDER_JAVA_LENT_LATER,
    POPPED_FROM_C,
    JAVA_POPPED_FROM_BETWEEN,
    HEARD,
    ONCE_HEARD,
    ONCE_HEARD_UNDER_C,
    ASKED_ITS_POSITION_UNDER_C;

    /** Returns the head of the chain. */
    public Bio around(Bio bio) {
        return switch (this) {
            case ALONE -> bio;
            case LENT -> lent(bio);
            case UNDER_C -> NullFilterBio.create().push(bio);
            case UNDER_JAVA -> javaFilter().push(bio);
            case UNDER_C_UNDER_JAVA -> javaFilter().push(UNDER_C.around(bio));
            case UNDER_LENT_JAVA -> lent(javaFilter()).push(bio);
            case UNDER_JAVA_LENT_LATER -> lent(javaFilter().push(bio));
            case POPPED_FROM_C -> without(UNDER_C.around(bio), bio);
            case JAVA_POPPED_FROM_BETWEEN -> {
                Bio between = UNDER_JAVA.around(bio);
                yield without(between, UNDER_C.around(between));
            }
            case HEARD -> listened(bio, _ -> {});
            case ONCE_HEARD -> listened(HEARD.around(bio), null);
            case ONCE_HEARD_UNDER_C -> {
                Bio head = UNDER_C.around(bio);
                ONCE_HEARD.around(bio);
                yield head;
            }
            case ASKED_ITS_POSITION_UNDER_C -> asked(UNDER_C.around(bio));
        };
    }

    private static Bio javaFilter() {
        return JavaBio.of(new BioFilter() {});
    }

    private static Bio lent(Bio bio) {
        var _ = bio.segment();
        return bio;
    }

    private static Bio listened(Bio bio, BioListener listener) {
        bio.setListener(listener);
        return bio;
    }

    private static Bio without(Bio filter, Bio head) {
        try (filter) {
            filter.pop();
            return head;
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }

    private static Bio asked(Bio bio) {
        try {
            bio.tell();
        } catch (IOException _) {
            // Not every kind has a position.
        }
        return bio;
    }
}
