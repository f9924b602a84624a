// Returns nothing. Flags the genes in $choices, each with key, rank, orients and alternatives.
UNWIND $choices AS choice
MATCH (gene:GrnGene {key: choice.key})
SET gene:GrnChosen, gene.intervene = true, gene.rank = choice.rank,
    gene.orients = choice.orients, gene.alternatives = choice.alternatives
