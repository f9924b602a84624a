// Returns nothing. Each statement runs by itself.
CREATE CONSTRAINT grn_store_key IF NOT EXISTS FOR (n:GrnStore) REQUIRE n.key IS UNIQUE;
CREATE CONSTRAINT grn_lock_name IF NOT EXISTS FOR (n:GrnLock) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT grn_network_name IF NOT EXISTS FOR (n:GrnNetwork) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT grn_gene_key IF NOT EXISTS FOR (n:GrnGene) REQUIRE n.key IS UNIQUE;
CREATE CONSTRAINT grn_component_key IF NOT EXISTS FOR (n:GrnComponent) REQUIRE n.key IS UNIQUE;
CREATE CONSTRAINT grn_cyst_key IF NOT EXISTS FOR (n:GrnCyst) REQUIRE n.key IS UNIQUE;
CALL db.awaitIndex('grn_gene_key', 60)
