// Returns nothing. Creates the genes $names with keys from $first, in the network $network.
UNWIND range(0, size($names) - 1) AS i
CREATE (:GrnGene {key: $first + i, name: $names[i], network: $network, intervene: false})
