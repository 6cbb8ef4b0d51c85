from splitter.ui.cli import main

main()
