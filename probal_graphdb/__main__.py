from probal_graphdb.cli import main

main()
