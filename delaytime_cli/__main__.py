from delaytime_cli import main

main()
