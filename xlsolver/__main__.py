from xlsolver.cli import main

main()
