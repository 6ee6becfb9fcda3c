# Prints random words in which [a-z]+ has exactly a million mappings, the same with any awk.

# The Park-Miller generator, whose products are exact in a double.
function below(bound) {
    seed = seed * 16807 % 2147483647
    return seed % bound
}

BEGIN {
    seed = 1
    for (left = 1000000; left > 0; left -= size * (size + 1) / 2) {
        size = 1 + below(12)
        while (size * (size + 1) / 2 > left) size--
        for (i = 0; i < size; i++) printf "%c", 97 + below(26)
        printf "%s", (++words % 10 ? " " : "\n")
    }
}
