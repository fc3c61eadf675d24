from delaytime.cli import main

main()
